/** Goes by how the process was started, because loading `node:inspector` costs every test process some milliseconds. */
export function underDebugger(): boolean {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  return /--inspect(-brk|-wait)?(=|\s|$)/.test(flags) || process.env.VSCODE_INSPECTOR_OPTIONS !== undefined;
}
