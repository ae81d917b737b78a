// `--watch`: this process loads none of the project's code. It starts a run for each round, and waits in between.
import { STUCK } from '../coordinator/command/stuck';
import { startKeeper, type Keeper } from '../coordinator/keeper/start';
import { FileWatch, type WatchedProject } from '../coordinator/watch/file-watch';
import { RoundProcess, type RoundKind, type WatchMethods } from '../coordinator/watch/round';
import { projectRootAround } from '../discover/project-files';
import { isAlive } from '../host/keeper-protocol';
import { findKeeper } from '../host/keeper-record';
import { printable } from '../model/ids';
import { shortPath } from '../model/location';
import { nodeFlags } from '../platform/node-flags';
import { startedIn } from '../platform/real-process';
import { SignalWatch } from '../platform/signals';
import { counted } from '../report/text';
import { EXIT, exitWith, writeError } from './exit';

interface RoundRequest {
  readonly kind: RoundKind;
  readonly heading: string;
}

const ALL: RoundRequest = { kind: 'all', heading: 'Running all selected tests' };
const KEYS = new Map<string, RoundRequest>([
  ['\r', ALL],
  ['\n', ALL],
  ['f', { kind: 'failed', heading: 'Running what has failed' }],
  ['u', { kind: 'update', heading: 'Updating snapshots' }],
]);
const HINT = ': Enter runs all, f the failures, u updates snapshots, q quits';
const [CTRL_C, CTRL_D] = ['\x03', '\x04'];
const PRELOAD = /(^|[\s"])(-r|--require|--import|--(experimental-)?loader)[=\s"]/;
const NAMED_FILES = 5;
/** After so many rounds in a row during which a file has changed, the watch says that it may be in a loop. */
const ROUNDS_OF_A_LOOP = 3;

/** Gives the exit code. */
export function watch(argv: readonly string[]): Promise<number> {
  return new Watch(argv).run();
}

class Watch {
  readonly #files = new FileWatch((text) => writeError(`${text}\n`));
  readonly #hasKeys = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  #keeper: Promise<Keeper | undefined> | undefined;
  #next: RoundProcess | undefined;
  #running: RoundProcess | undefined;
  /** False until a round has shown that the command line asks for a watch. */
  #isWatch = false;
  #projects: readonly WatchedProject[] | undefined;
  /** Those that a change during the round before has started. */
  #roundsInARow = 0;
  /** Set once it is to end. */
  #stopped: 'quit' | 'interrupted' | undefined;
  #givenUp: Promise<void> | undefined;
  #wake: ((request?: RoundRequest) => void) | undefined;

  constructor(private readonly argv: readonly string[]) {}

  async run(): Promise<number> {
    void new SignalWatch({
      interrupt: (signal) => this.#interrupt(signal),
      giveUp: () => (this.#givenUp ??= this.#giveUp()),
    });
    // Before any child starts, since Node puts the terminal back as it found it when it exits.
    if (this.#hasKeys) this.#listenToKeys();
    process.stdout.on('error', () => this.#interrupt('SIGHUP'));
    let code: number = EXIT.passed;
    try {
      for (let request: RoundRequest | undefined = { ...ALL, heading: '' }; request && !this.#stopped;) {
        code = await this.#round(request);
        request = this.#isWatch && !this.#stopped ? await this.#nextRequest() : undefined;
      }
    } finally {
      this.#files.close();
      await this.#next?.kill();
      if (this.#givenUp) await this.#givenUp;
      else if ((await (await this.#keeper)?.close()) === false) code = EXIT.failed;
    }
    return this.#stopped === 'interrupted' ? EXIT.interrupted : code;
  }

  async #round({ kind, heading }: RoundRequest): Promise<number> {
    if (heading) process.stdout.write(`\n${heading}\n`);
    const round = (this.#running = this.#next?.isAlive ? this.#next : new RoundProcess(this.#methods));
    this.#next = this.#projects = undefined;
    round.start({ argv: this.argv, kind });
    const { code, how } = await round.ended;
    this.#running = undefined;
    if (code === undefined && !this.#stopped) writeError(`\nThe process of this round died (${how}).\n`);
    return code ?? EXIT.failed;
  }

  readonly #methods: WatchMethods = {
    ready: async () => {
      this.#isWatch = true;
      // Another keeper may have ended since the last round.
      const keeper = findKeeper(startedIn);
      if (!(keeper && (await isAlive(keeper))) && !this.#stopped) await (this.#keeper = this.#replaceKeeper());
    },
    cannotStart: () => void (this.#isWatch = true),
    ran: (projects) => void (this.#projects = projects),
  };

  /** Ours is still up if its record was deleted, and its fixtures may hold the ports that new ones need. */
  async #replaceKeeper(): Promise<Keeper | undefined> {
    await (await this.#keeper?.catch(() => undefined))?.close();
    return startKeeper(startedIn);
  }

  #nextRequest(): Promise<RoundRequest | undefined> | RoundRequest {
    // A process that is started now would have the preloads as they are before the save.
    if (!PRELOAD.test(nodeFlags())) this.#next = new RoundProcess(this.#methods);
    const projects = this.#projects ?? (this.#files.hasProjects ? undefined : []);
    const missed = this.#files.resume(projects && withOwnFolder(projects), (files) => this.#wake?.(changeOf(files)));
    this.#warnOfLoop(missed);
    if (missed.length > 0) return changeOf(missed);
    process.stdout.write(`\nWaiting for changes${this.#hasKeys ? HINT : ''}\n`);
    return new Promise((resolve) => {
      this.#wake = (request) => {
        this.#wake = undefined;
        this.#files.pause();
        resolve(request);
      };
    });
  }

  /** It goes on all the same: somebody who saves often looks no different, and must get the verdict on the last save. */
  #warnOfLoop(missed: readonly string[]): void {
    this.#roundsInARow = missed.length > 0 ? this.#roundsInARow + 1 : 0;
    if (this.#roundsInARow === 0 || this.#roundsInARow % ROUNDS_OF_A_LOOP !== 0) return;
    writeError(
      `\nWarning: an input has changed during each of the last ${this.#roundsInARow} rounds, this time ${namesOf(missed)}.\n` +
        'If the tests write it, the watch will never rest. Write it to tmpPath, or with the same content each time.\n',
    );
  }

  #listenToKeys(): void {
    process.stdin.setRawMode(true).setEncoding('utf8');
    process.stdin.on('error', () => this.#interrupt('SIGHUP'));
    process.stdin.on('data', (keys: string) => {
      for (const key of keys) {
        if (key === CTRL_C) process.kill(process.pid, 'SIGINT');
        else if (key === 'q' || key === CTRL_D) this.#interrupt('SIGTERM', this.#running ? 'interrupted' : 'quit');
        else if (KEYS.has(key)) this.#wake?.(KEYS.get(key));
      }
    });
    // The next round has read the size already, and is not in the terminal's group.
    process.stdout.on('resize', () => [this.#next, this.#running].forEach((round) => round?.signal('SIGWINCH')));
  }

  #interrupt(signal: NodeJS.Signals, how: 'quit' | 'interrupted' = 'interrupted'): void {
    this.#stopped ??= how;
    this.#running?.signal(signal);
    this.#running?.killIfStuck(() => writeError(`\n${STUCK}\n`));
    this.#wake?.();
  }

  async #giveUp(): Promise<void> {
    this.#running?.signal('SIGINT');
    const left = (await this.#keeper)?.abandon();
    await Promise.all([this.#running?.ended, this.#next?.kill()]);
    writeError(`\n${(await left) ?? ''}`);
    exitWith(EXIT.interrupted);
  }
}

function changeOf(paths: readonly string[]): RoundRequest {
  return { kind: 'changed', heading: `Changed: ${namesOf(paths)}` };
}

function namesOf(paths: readonly string[]): string {
  // A folder that a test has listed changes with its files.
  const files = paths.filter((path) => paths.length === 1 || !/[\\/]$/.test(path));
  const names = files.slice(0, NAMED_FILES).map((file) => printable(shortPath(file)));
  const more = files.length > NAMED_FILES ? ` and ${counted(files.length - NAMED_FILES, 'other file')}` : '';
  return names.join(', ') + more;
}

/** A new test file, or a mended config, may appear where no project of the round was. */
function withOwnFolder(projects: readonly WatchedProject[]): readonly WatchedProject[] {
  const root = projectRootAround(startedIn);
  if (projects.some((project) => project.root === root)) return projects;
  const outputs = projects.map((project) => project.root);
  return [...projects, { root, outputs, hashes: {}, modules: [], globs: [] }];
}
