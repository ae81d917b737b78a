// What --timings and --save-timings do to a run.
import { createHash } from 'node:crypto';
import { showsTests } from '../../discover/test-files';
import { livesIn } from '../../host/keeper-protocol';
import { findKeeper } from '../../host/keeper-record';
import { UsageError } from '../../model/errors';
import { shortPath } from '../../model/location';
import { withRealFs } from '../../platform/real-fs';
import { startedIn } from '../../platform/real-process';
import { failureRecord } from '../../report/error-record';
import { counted, formatDuration } from '../../report/text';
import type { Estimate, JobFile, Shard } from '../../worker/job/job';
import type { Project } from '../command/dispatch';
import type { CommandRun } from '../command/run';
import { loadsOf, splitWork } from './split';
import { Stopwatch } from './stopwatch';
import { checkWritable, readTimings, writeTimings, type Part, type Timings } from './timings';

/** Gives each file its estimates and, under `--shard`, its shards. */
export function withTimings(projects: readonly Project[], pattern: string, run: CommandRun): Project[] {
  const found = projects.flatMap(({ files }) => files);
  const stray = found.find(({ path }) => path.endsWith('.json'));
  if (stray) {
    throw new UsageError(`--timings takes one path, so ${shortPath(stray.path)} would be run as a test file.`, {
      remedy: "Keep the shell from expanding the glob: --timings 'timings/*.json'",
    });
  }
  const note = (text: string): void => run.report({ type: 'note', text });
  const timings = readTimings(pattern);
  const isUseful = found.some(({ path }) => timings?.files.get(shortPath(path))?.length);
  if (!timings) note(`No file matches --timings ${pattern}, so the run is not balanced by time.`);
  else if (!isUseful) note(`${pattern} has no timing for any of these files, so the run is not balanced by time.`);

  const { shard } = run.choices;
  const { files, loads } = isUseful ? balance(found, timings!, shard) : { files: found, loads: undefined };
  if (shard) {
    const estimate = loads ? `, about ${formatDuration(loads[shard.index - 1] ?? 0)}` : '';
    const size = counted(files.length, 'file');
    note(
      `Shard ${shard.index}/${shard.count} of ${size}${estimate}. Fingerprint of the split: ${fingerprintOf(files, shard)}`,
    );
  }
  const byPath = new Map(files.map((file) => [file.path, file]));
  return projects.map((project) => ({ ...project, files: project.files.map(({ path }) => byPath.get(path)!) }));
}

/** `loads` is what each shard is expected to take. The order of `found` has no say in the split. */
export function balance(
  found: readonly JobFile[],
  timings: Timings,
  shard: Shard | undefined,
): { files: JobFile[]; loads?: number[] } {
  const sorted = found.toSorted((a, b) => (shortPath(a.path) < shortPath(b.path) ? -1 : 1));
  const known = sorted.map(({ path }) => timings.files.get(shortPath(path)));
  const totals = known.flatMap((parts) => (parts?.length ? parts.reduce((sum, { ms }) => sum + ms, 0) : []));
  const median: Part = { params: '', ms: totals.sort((a, b) => a - b)[totals.length >> 1] ?? 0, needs: [] };
  // A helper takes no time, and a shard that had nothing else would find no test.
  const items = sorted.flatMap((file, index) =>
    (known[index] ?? (showsTests(file.path) ? [median] : []))
      .toSorted((a, b) => (a.params < b.params ? -1 : 1))
      .map((part, nth) => ({ file, part, turn: (file.turn ?? 0) + nth })),
  );

  const indexes = new Map([...timings.fixtures.keys()].sort().map((name, index) => [name, index]));
  const costs = [...indexes.keys()].map((name) => timings.fixtures.get(name)!);
  const works = items.map(({ part }) => ({ ms: part.ms, needs: part.needs.map((name) => indexes.get(name)!) }));
  const split =
    shard &&
    splitWork(
      { works, costs },
      shard.count,
      items.map(({ turn }) => turn % shard.count),
    );

  const files = new Map(sorted.map((file) => [file, { ...file, estimates: [] as Estimate[] }]));
  for (const [index, { file, part }] of items.entries()) {
    const ms = works[index]!.needs.reduce((sum, need) => sum + costs[need]!, part.ms);
    files.get(file)!.estimates.push({ params: part.params, ms, shard: split?.[index] });
  }
  return {
    files: [...files.values()],
    loads: split && loadsOf({ works, costs }, split, Math.min(shard.count, works.length)),
  };
}

/** The same for two shards only if they agree on where everything goes. */
function fingerprintOf(files: readonly JobFile[], { count }: Shard): string {
  const lines = files.map(({ path, turn, estimates = [] }) =>
    JSON.stringify([shortPath(path), turn, estimates.map(({ params, shard }) => [params, shard])]),
  );
  return createHash('sha256')
    .update([count, ...lines.sort()].join('\n'))
    .digest('hex')
    .slice(0, 8);
}

/**
 * Starts to time the run. Gives the function that writes the file, to be called when all is down. `isPartial` says that
 * `--changed` or `--lf` has left tests out.
 */
export function timeRun(path: string, run: CommandRun): (isPartial: boolean) => Promise<void> {
  checkWritable(path);
  const stopwatch = (run.stopwatch = new Stopwatch());
  const keepOld = (reason: string): void =>
    run.report({ type: 'note', text: `${path} is not written, since ${reason}.` });
  return async (isPartial) => {
    // The timings of half a run would take the place of good ones.
    if (run.stopped) return keepOld('the run was cut short');
    if (isPartial) return keepOld('tests that had passed were left out');
    if (!run.foundTests) return keepOld('no test ran');
    const keeper = findKeeper(startedIn);
    const kept = keeper && (await livesIn(keeper));
    try {
      withRealFs(() => writeTimings(path, stopwatch.timings(kept)));
    } catch (error) {
      run.report({ type: 'failure', failure: failureRecord({ phase: 'process', error }) });
    }
  };
}
