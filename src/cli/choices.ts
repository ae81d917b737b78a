import { wholeNumber, type Arguments } from '../config/flags';
import { UsageError, show } from '../model/errors';
import type { Listing } from '../report/listings/listing';
import type { ReportOptions } from '../report/records';
import type { Shard } from '../worker/job/job';

/** What the command's own flags ask for. */
export interface Choices {
  readonly listing?: Listing;
  readonly lastFailed?: 'only' | 'first';
  readonly shard?: Shard;
  readonly maxFailures?: number;
  /** Missing for no workers. */
  readonly workers?: number;
  /** Missing when the config decides. */
  readonly isolate?: boolean;
  /** The flag as Node takes it: `--inspect-brk=9230`. */
  readonly inspect?: string;
  readonly report: Omit<ReportOptions, 'stream'>;
}

const LISTINGS = ['--collect-only', '--fixtures', '--graph'] as const;

export function choicesOf(parsed: Arguments): Choices {
  const { given } = parsed;
  const lastOf = <Spelling extends string>(...rivals: Spelling[]) =>
    [...given.keys()].findLast((spelling): spelling is Spelling => rivals.includes(spelling as Spelling));
  const text = (spelling: string) => given.get(spelling) as string | undefined;

  const looks = [...LISTINGS, '--setup-plan'].filter((spelling) => given.has(spelling));
  if (looks.length > 1) throw new UsageError(`${looks.join(' and ')} do not go together. Give one of them.`);
  const [isolate, inspect] = [lastOf('--isolate', '--no-isolate'), lastOf('--inspect', '--inspect-brk')];
  const maxFailures = wholeNumber(parsed, '--maxfail');
  return {
    listing: lastOf(...LISTINGS),
    lastFailed: given.has('--lf') ? 'only' : given.has('--ff') ? 'first' : undefined,
    shard: shardOf(text('--shard')),
    maxFailures: lastOf('-x', '--maxfail') === '-x' ? 1 : maxFailures || undefined,
    workers: text('-n') === 'auto' ? cores() : wholeNumber(parsed, '-n') || undefined,
    isolate: isolate && isolate === '--isolate',
    inspect: inspect && (given.get(inspect) === true ? inspect : `${inspect}=${text(inspect)}`),
    report: {
      reporter: text('--reporter'),
      verbosity: Number(given.has('-v')) - Number(given.has('-q')),
      uncaptured: given.has('-s'),
      setupShow: given.has('--setup-show'),
      setupPlan: given.has('--setup-plan'),
      durations: wholeNumber(parsed, '--durations'),
      timeline: text('--timeline'),
    },
  };
}

export function cores(): number {
  return (require('node:os') as typeof import('node:os')).availableParallelism();
}

function shardOf(text: string | undefined): Shard | undefined {
  if (text === undefined) return undefined;
  const [, index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new UsageError(`--shard takes I/N, with I from 1 to N, and got ${show(text)}.`, {
    remedy: 'The second of three parts is --shard 2/3.',
  });
}
