import { nodeFlags } from './node-flags';

/** Goes by how the process was started, because loading `node:inspector` costs every test process some milliseconds. */
export function underDebugger(): boolean {
  return /--inspect(-brk|-wait)?(=|\s|$)/.test(nodeFlags()) || process.env.VSCODE_INSPECTOR_OPTIONS !== undefined;
}
