// The parts of the engine that only a failure, a log or an artifact needs.
import { lazy } from '../platform/lazy';

export const evidenceModule = lazy(() => require('./evidence') as typeof import('./evidence'));
export const artifactsModule = lazy(() => require('./artifacts') as typeof import('./artifacts'));
export const logModule = lazy(() => require('./log') as typeof import('./log'));
