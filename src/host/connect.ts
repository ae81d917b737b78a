import { lazy } from '../platform/lazy';
import { isRunnersChild, underDebugger } from '../platform/node-flags';
import { linkToRun } from '../worker/link';
import type { PipelineOptions } from '../worker/pipeline';

const clients = lazy(() => require('./client') as typeof import('./client'));

/** Under a debugger there is no host, so that a breakpoint in a session fixture is hit. */
export const connectHost: PipelineOptions['connectHost'] = (pipeline, emit) => {
  const link = linkToRun();
  // A file of `node --test` that has no coordinator still gets a client, which says what is missing.
  if (underDebugger() || !(link.hasCoordinator || isRunnersChild)) return undefined;
  return new (clients().HostClient)(link, pipeline, emit);
};
