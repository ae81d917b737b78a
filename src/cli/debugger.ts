import { UsageError } from '../model/errors';

/** Does in this process what Node's `--inspect[-brk][=[host:]port]` does at its start. */
export function openInspector(flag: string): void {
  const { open, url, waitForDebugger } = require('node:inspector') as typeof import('node:inspector');
  const [name, address = ''] = flag.split('=');
  const [, host, port] = /^(?:\[?(.*?)\]?:)?(\d{1,5})?$/.exec(address) ?? ['', address];
  if (Number(port) > 65535) throw new UsageError(`${name} takes [host:]port, and ${port} is no port.`);
  if (!url()) open(port ? Number(port) : undefined, host || undefined);
  if (!url()) throw new UsageError('No debugger can attach.', { remedy: `Choose another address: ${name}=9230` });
  if (name === '--inspect') return;
  waitForDebugger();
  // oxlint-disable-next-line no-debugger -- the break that the flag asks for, before any test file loads
  debugger;
}
