// How the processes of a run find each other. It is on the start-up path of each, so it imports nothing.

/** How to reach the coordinator. */
export interface Access {
  readonly address: string;
  readonly secret: string;
}

type Variable = 'TESTJIG_RUN_ID' | 'TESTJIG_COORDINATOR';

// Taken at import, because a test may clear the environment.
const { TESTJIG_RUN_ID, TESTJIG_COORDINATOR } = process.env;
const remembered = { TESTJIG_RUN_ID, TESTJIG_COORDINATOR };
let hasOwnId = false;
let inheritedSetup = process.env.TESTJIG_SET_UP;

function read(name: Variable): string | undefined {
  return process.env[name] || remembered[name];
}

function write(name: Variable, value: string | undefined): void {
  remembered[name] = value;
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

/** Starts a run. This process may be inside a test of another run, whose host, id and `setup` are not ours. */
export function beginRun(): void {
  publishAccess(undefined);
  delete process.env.TESTJIG_SET_UP;
  inheritedSetup = undefined;
  renewRunId();
}

/** The same in every process of a run. A process that no coordinator started makes its own. */
export function runId(): string {
  const given = read('TESTJIG_RUN_ID');
  hasOwnId ||= !given;
  return given || renewRunId();
}

/** Whether no coordinator gave this process its id, so that the processes beside it have others. */
export function isOwnRun(): boolean {
  runId();
  return hasOwnId;
}

/** Lower-case letters and digits, so that it fits in the name of a database. Later runs sort later. */
export function renewRunId(): string {
  const id = Date.now().toString(36) + Math.random().toString(36).slice(2, 8).padEnd(6, '0');
  write('TESTJIG_RUN_ID', id);
  return id;
}

/** For this process, and those that it starts from now on. */
export function publishAccess(access: Access | undefined): void {
  write('TESTJIG_COORDINATOR', access && `${access.secret}@${access.address}`);
}

export function coordinatorAccess(): Access | undefined {
  const [, secret, address] = /^(\w+)@(.+)$/s.exec(read('TESTJIG_COORDINATOR') ?? '') ?? [];
  return secret && address ? { address, secret } : undefined;
}

/** Tells the processes that this one starts that they are no test processes of this config. */
export function markSetUp(configFile: string | undefined): void {
  if (configFile) process.env.TESTJIG_SET_UP = configFile;
}

/** Whether a process that started us has run this config's `setup`. What a test forks inherits our preload. */
export function inheritsSetup(configFile: string): boolean {
  return configFile === inheritedSetup;
}

/** What a worker must find in its environment. */
export function variablesOfRun(): NodeJS.ProcessEnv {
  return { ...remembered, TESTJIG_SET_UP: undefined };
}
