import { lazy } from '../platform/lazy';
import { isRunnersChild, underDebugger } from '../platform/node-flags';
import { failRun, printMessage } from '../report/for-runners';
import type { ReportRecord } from '../report/records';
import { linkToRun } from '../worker/link';
import type { PipelineOptions } from '../worker/pipeline';
import { findKeeper } from './keeper-record';

const clients = lazy(() => require('./client') as typeof import('./client'));
const keeperClients = lazy(() => require('./keeper-client') as typeof import('./keeper-client'));

/** `onRecord` shows what a keeper reports to a process that has no coordinator. */
export function hostConnector(onRecord: (record: ReportRecord) => void): PipelineOptions['connectHost'] {
  return (pipeline, emit) => {
    // So that a breakpoint in a shared fixture is hit.
    if (underDebugger()) return undefined;
    const link = linkToRun();
    // A file of `node --test` that has no coordinator still gets a client, which says what is missing.
    const host = link.hasCoordinator || isRunnersChild ? clients().clientOfRunHost(link, pipeline, emit) : undefined;
    const keeper = findKeeper(pipeline.settings.root);
    return keeper ? new (keeperClients().KeeperClient)(keeper, host, pipeline, onRecord) : host;
  };
}

export const connectHost: PipelineOptions['connectHost'] = hostConnector((record) => {
  if ('text' in record) printMessage(record);
  else if (record.type === 'failure') failRun([record.failure]);
});
