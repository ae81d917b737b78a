import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { valuesOf, wholeNumber } from '../config/flags';
import type { Choices } from '../coordinator/command/run';
import { UsageError, show } from '../model/errors';
import type { GivenFlags } from '../model/settings';
import { statOf } from '../platform/files';
import { startedIn } from '../platform/real-process';
import type { ReportFile, ReportOptions } from '../report/records';
import type { Shard } from '../worker/job/job';

const LISTINGS = ['--collect-only', '--fixtures', '--graph'] as const;

export function choicesOf(given: GivenFlags): Choices {
  const lastOf = <Spelling extends string>(...rivals: Spelling[]) =>
    [...given.keys()].findLast((spelling): spelling is Spelling => rivals.includes(spelling as Spelling));
  const text = (spelling: string) => given.get(spelling) as string | undefined;

  const looks = [...LISTINGS, '--setup-plan'].filter((spelling) => given.has(spelling));
  if (looks.length > 1) throw new UsageError(`${looks.join(' and ')} do not go together. Give one of them.`);
  if (looks[0] && given.has('--watch'))
    throw new UsageError(`${looks[0]} runs no test, so it does not go with --watch.`);
  const [isolate, inspect] = [lastOf('--isolate', '--no-isolate'), lastOf('--inspect', '--inspect-brk')];
  const maxFailures = wholeNumber(given, '--maxfail');
  return {
    listing: lastOf(...LISTINGS),
    lastFailed: given.has('--lf') ? 'only' : given.has('--ff') ? 'first' : undefined,
    changed: given.has('--changed') || given.has('--watch'),
    watch: given.has('--watch'),
    shard: shardOf(text('--shard')),
    timings: text('--timings'),
    saveTimings: looks.length > 0 ? undefined : text('--save-timings'),
    maxFailures: lastOf('-x', '--maxfail') === '-x' ? 1 : maxFailures || undefined,
    workers: text('-n') === 'auto' ? availableParallelism() : wholeNumber(given, '-n') || undefined,
    isolate: isolate && isolate === '--isolate',
    inspect: inspect && (given.get(inspect) === true ? inspect : `${inspect}=${text(inspect)}`),
    updateSnapshots: lastOf('-u', '--update-snapshots', '--test-update-snapshots') !== undefined,
    report: {
      ...reportersOf(valuesOf(given, '--reporter')),
      githubWorkspace: process.env.GITHUB_ACTIONS === 'true' ? process.env.GITHUB_WORKSPACE || startedIn : undefined,
      verbosity: Number(given.has('-v')) - Number(given.has('-q')),
      uncaptured: given.has('-s'),
      setupShow: given.has('--setup-show'),
      setupPlan: given.has('--setup-plan'),
      durations: wholeNumber(given, '--durations'),
      timeline: text('--timeline'),
    },
  };
}

/** The path of a reporter may have an equals sign in it. */
const hasFile = (value: string): boolean => value.includes('=') && !statOf(resolve(startedIn, value))?.isFile();

/** Of those with no file, the last wins. */
function reportersOf(values: readonly string[]): Pick<ReportOptions, 'reporter' | 'files'> {
  const files = new Map<string, ReportFile>();
  for (const value of values.filter(hasFile)) {
    const [name, file] = value.split(/=(.*)/s);
    if (!name || !file) {
      const remedy = 'Write: --reporter junit=reports/junit.xml';
      throw new UsageError(`--reporter takes NAME or NAME=FILE, and got ${show(value)}.`, { remedy });
    }
    const path = resolve(startedIn, file);
    const other = files.get(path)?.name ?? name;
    if (other !== name) {
      const remedy = 'Give each a file of its own.';
      throw new UsageError(`The reporters ${show(other)} and ${show(name)} would both write ${show(file)}.`, {
        remedy,
      });
    }
    files.set(path, { name, path });
  }
  return { reporter: values.findLast((text) => !hasFile(text)), files: [...files.values()] };
}

function shardOf(text: string | undefined): Shard | undefined {
  if (text === undefined) return undefined;
  const [, index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new UsageError(`--shard takes I/N, with I from 1 to N, and got ${show(text)}.`, {
    remedy: 'The second of three parts is --shard 2/3.',
  });
}
