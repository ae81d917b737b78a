import { declaredClasses } from '../../declare/registry';
import { shortPath } from '../../model/location';
import type { Planned } from '../session';
import type { Driver } from '../../runners/node/job/driver';
import type { Assignment, Client, Job } from './job';
import { notDone, skipDependents } from './resume';
import type { Selector } from './selector';
import type { Unit } from './units';
import { visitsOf } from './visits';

/** A job that is loaded and planned. */
export interface Serving {
  readonly job: Job;
  readonly client: Client;
  readonly planned: Planned;
  /** Plans the suites that have been declared since. */
  planMore(): Promise<Planned>;
  readonly selector: Selector;
  readonly driver: Driver;
  isStopped(): boolean;
}

/** Tells the client what there is to run, and runs what it assigns. */
export async function serve(serving: Serving): Promise<void> {
  const { job, client, planned, selector } = serving;
  const { cases, collected, project } = planned;
  for (const path of selector.withOnlySuites) checkNames(path, [], serving);
  if (job.listing) return (require('./listing') as typeof import('./listing')).list(job.listing, serving);

  const plain = job.dry ? [] : selector.plainFiles;
  const units = job.shared
    ? (require('./units') as typeof import('./units')).unitsOf(cases, plain, project.settings.root)
    : [];
  const outlines = units.map((unit) => ({ key: unit.key, costly: unit.costly, cases: unit.cases.length }));
  client.send({
    type: 'loaded',
    units: outlines,
    tests: cases.length,
    deselected: collected - cases.length,
    narrowed: selector.narrowed,
  });

  const unitOf = new Map(units.map((unit) => [unit.key, unit]));
  for (let assignment; (assignment = await client.next());) {
    const unit = assignment.unit === undefined ? { cases, plain } : unitOf.get(assignment.unit);
    if (unit) await runUnit(unit, assignment, serving);
  }
}

async function runUnit(unit: Pick<Unit, 'cases' | 'plain'>, assignment: Assignment, serving: Serving): Promise<void> {
  const { job, client, planned, selector, driver, isStopped } = serving;
  const { root } = planned.project.settings;
  const isLeft = notDone(assignment);
  const cases = unit.cases.filter((one) => isLeft(() => one.id));
  skipDependents(cases, assignment);
  const visits = visitsOf(cases, unit.plain, job.files);
  for (const [index, visit] of visits.entries()) {
    if (isStopped()) return;
    const met: string[] = [];
    const keeps = (path: readonly string[]): boolean => {
      const name = path.join('::');
      met.push(name);
      return selector.keepsPlain(visit.file, name) && isLeft(() => `${shortPath(visit.file, root)}::${name}`);
    };
    const [known, next] = [declaredClasses().length, visits[index + 1]?.cases[0]];
    await driver.visit(visit, keeps, next);
    if (!visit.plain) continue;
    let deselected = met.filter((name) => !selector.keepsPlain(visit.file, name)).length;
    // A suite inside a plain `describe` is declared only when that has had its turn.
    if (declaredClasses().length > known) {
      const { cases: selected, collected } = await serving.planMore();
      const late = selected.filter((one) => isLeft(() => one.id));
      deselected += collected - selected.length;
      client.send({ type: 'planned', tests: late.length });
      for (const more of visitsOf(late, [], job.files)) await driver.visit(more, keeps, next);
    }
    if (deselected > 0) client.send({ type: 'deselected', file: visit.file, tests: deselected });
    if (!isStopped()) checkNames(visit.file, met, serving);
  }
}

/** The names of a file's plain tests are known only once its `describe` functions have run. */
export function checkNames(path: string, plainNames: readonly string[], { selector, client }: Serving): void {
  const error = selector.checkNames(path, plainNames);
  if (error) client.send({ type: 'wrong-usage', text: error.message });
}
