// How the processes of a run find each other. It is on the start-up path of each, so it imports nothing.

/** How to reach the supervisor. */
export interface Access {
  readonly address: string;
  readonly secret: string;
}

/** The same in every process of a run. A process that no supervisor started makes its own. */
export function runId(): string {
  return process.env.TESTJIG_RUN_ID || renewRunId();
}

/** Lower-case letters and digits, so that it fits in the name of a database. Later runs sort later. */
export function renewRunId(): string {
  const random = Math.random().toString(36).slice(2, 8).padEnd(6, '0');
  return (process.env.TESTJIG_RUN_ID = Date.now().toString(36) + random);
}

export function environmentOf({ address, secret }: Access): Record<string, string> {
  return { TESTJIG_SUPERVISOR: `${secret}@${address}` };
}

export function accessFromEnvironment(): Access | undefined {
  const [, secret, address] = /^(\w+)@(.+)$/s.exec(process.env.TESTJIG_SUPERVISOR ?? '') ?? [];
  return secret && address ? { address, secret } : undefined;
}
