// Runs beside thread-hooks.mts while inputs are recorded, and posts what only that thread sees.
import { createRequire, type InitializeHook, type ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import type { LoadingEvent } from './watch-loading.js';

const require = createRequire(import.meta.url);
const { tellOfUrls } = require('../platform/import-watch.js') as typeof import('../platform/import-watch.js');
const { watchCompiling } = require('./watch-loading.js') as typeof import('./watch-loading.js');

let post: (event: LoadingEvent) => void;

export const initialize: InitializeHook<MessagePort> = (port) => {
  post = (event) => port.postMessage(event);
  watchCompiling(post);
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  const resolved = await next(specifier, context);
  tellOfUrls(parentURL, resolved.url, (importer, imported) => post(['imports', importer, imported]));
  return resolved;
};
