// Brings the config's `patchable` into the thread of thread-hooks.mts.
import { createRequire, type InitializeHook } from 'node:module';
import type { PackageLists } from '../model/patchable.js';

const { useLists } = createRequire(import.meta.url)('./facade-modules.js') as typeof import('./facade-modules.js');

export const initialize: InitializeHook<PackageLists> = useLists;
