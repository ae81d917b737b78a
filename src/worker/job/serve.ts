import { declaredClasses } from '../../declare/registry';
import type { Case } from '../../model/case';
import { shortPath } from '../../model/location';
import { lazy } from '../../platform/lazy';
import type { TestIdentity } from '../../report/records';
import { paintFor } from '../../report/terminal';
import type { Planned } from '../session';
import type { Assignment, Dispatcher, Job } from './job';
import type { KeepsPlain } from './names';
import { casesLeft, notDone } from './resume';
import type { Selector } from './selector';
import { estimateOf, unitsOf, type Unit } from './units';
import { visitsOf, type Visit } from './visits';

const timing = lazy(() => require('./timed') as typeof import('./timed'));
const listings = lazy(() => require('../../report/listings/listing') as typeof import('../../report/listings/listing'));

/** A job that is loaded and planned. */
export interface LoadedJob {
  readonly job: Job;
  readonly dispatcher: Dispatcher;
  readonly planned: Planned;
  readonly selector: Selector;
  /** Plans the suites that have been declared since. */
  planMore(): Promise<Planned>;
  /** Has the runner make a visit. `keeps` chooses among the plain tests, and `next` is the case that comes after it. */
  visit(visit: Visit, keeps: KeepsPlain, next?: Case): Promise<void>;
  isStopped(): boolean;
}

/** Tells the dispatcher what there is to run, and runs what it assigns. */
export async function serve(loaded: LoadedJob): Promise<void> {
  const { job, dispatcher, planned, selector } = loaded;
  const { cases, collected, pipeline } = planned;
  for (const path of selector.withOnlySuites) checkNames(path, [], loaded);
  if (job.listing) return list(job.listing, loaded);

  const plain = job.dry ? [] : selector.plainFiles;
  const units = job.shared || job.timed ? unitsOf(cases, plain, pipeline.settings.root) : [];
  const byLength = job.longestFirst && cases.every(({ marks }) => marks.order === undefined);
  // A unit whose params are new is likely to be like another of its file.
  const msOf = (unit: Unit, file = selector.fileOf(unit.file)) => (estimateOf(unit, file) ?? file.estimates?.[0])?.ms;
  dispatcher.send({
    type: 'loaded',
    units: units.map((unit) => ({
      key: unit.key,
      costly: unit.costly,
      cases: unit.cases.length,
      ms: byLength ? msOf(unit) : undefined,
    })),
    tests: cases.length,
    deselected: collected - cases.length,
    plainFiles: plain,
    narrowed: selector.narrowed,
    importers: selector.importers,
  });

  const unitOf = new Map(units.map((unit) => [unit.key, unit]));
  const running = job.timed ? timing().withTimedVisits(loaded, units) : loaded;
  for (let assignment; (assignment = await dispatcher.next());) {
    const unit = assignment.unit === undefined ? { cases, plain } : unitOf.get(assignment.unit);
    if (unit) await runUnit(unit, assignment, running);
  }
}

async function runUnit(unit: Pick<Unit, 'cases' | 'plain'>, assignment: Assignment, loaded: LoadedJob): Promise<void> {
  const { job, dispatcher, planned, selector, isStopped } = loaded;
  const { root } = planned.pipeline.settings;
  const isLeft = notDone(assignment);
  const { cases, skipped } = casesLeft(unit.cases, isLeft, assignment);
  const visits = visitsOf(cases, unit.plain, job.files);
  for (const [index, visit] of visits.entries()) {
    if (isStopped()) return;
    const met: string[] = [];
    let deselected = 0;
    const keeps: KeepsPlain = (path, places) => {
      const name = path.join('::');
      met.push(name);
      const isKept = selector.keepsPlain(visit.file, name, places);
      if (!isKept) deselected++;
      return isKept && isLeft(() => `${shortPath(visit.file, root)}::${name}`);
    };
    const [known, next] = [declaredClasses().length, visits[index + 1]?.cases[0]];
    await loaded.visit({ ...visit, skipped }, keeps, next);
    if (!visit.plain) continue;
    // A suite inside a plain `describe` is declared only when that has had its turn.
    if (declaredClasses().length > known) {
      const { cases: selected, collected } = await loaded.planMore();
      const late = selected.filter((testCase) => isLeft(() => testCase.id));
      deselected += collected - selected.length;
      dispatcher.send({ type: 'planned', tests: late.length });
      for (const more of visitsOf(late, [], job.files)) await loaded.visit(more, keeps, next);
    }
    if (deselected > 0) dispatcher.send({ type: 'deselected', file: visit.file, tests: deselected });
    if (!isStopped()) checkNames(visit.file, met, loaded);
  }
}

/** Sends what `--collect-only`, `--fixtures` or `--graph` prints. */
async function list(listing: NonNullable<Job['listing']>, loaded: LoadedJob): Promise<void> {
  const { dispatcher, planned, selector } = loaded;
  const plain: Omit<TestIdentity, 'id'>[] = [];
  let plainDeselected = 0;
  // The runner calls their `describe` functions, and is told to leave every test out.
  for (const file of selector.plainFiles) {
    const met: string[] = [];
    await loaded.visit({ file, plain: true, cases: [] }, (path, places) => {
      met.push(path.join('::'));
      if (selector.keepsPlain(file, met.at(-1)!, places))
        plain.push({ file, suites: path.slice(0, -1), name: path.at(-1)! });
      else plainDeselected++;
      return false;
    });
    checkNames(file, met, loaded);
  }
  const late = await loaded.planMore();
  const cases = [...planned.cases, ...late.cases];
  const schedule = { ...planned, cases, collected: planned.collected + late.collected };
  const listed = { schedule, collector: planned.pipeline.collector, plain, plainDeselected };
  const text = listings().listingText(listing, listed, paintFor(process.stdout));
  dispatcher.send({
    type: 'listing',
    text,
    isEmpty: listing === '--collect-only' && cases.length + plain.length === 0,
  });
}

/** The names of a file's plain tests are known only once its `describe` functions have run. */
function checkNames(path: string, plainNames: readonly string[], { selector, dispatcher }: LoadedJob): void {
  const error = selector.checkNames(path, plainNames);
  if (error) dispatcher.send({ type: 'wrong-usage', text: error.message });
  else if (selector.missesRenamed(path, plainNames)) dispatcher.send({ type: 'renamed', file: path });
}
