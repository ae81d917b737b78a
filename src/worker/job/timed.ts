// What a worker tells for --save-timings, beyond the records of a report.
import type { Case } from '../../model/case';
import { groupsOf } from '../../model/lists';
import { width } from '../../model/scope';
import { entryOf } from '../../model/values';
import { neverRuns } from '../../plan/select';
import { now } from '../../platform/timers';
import { fixtureRecord } from '../../report/error-record';
import type { FixtureRecord } from '../../report/records';
import type { VisitedPart } from './job';
import type { LoadedJob } from './serve';
import type { Unit } from './units';

/** Makes each visit tell when it begins and ends, and whose tests it runs. */
export function withTimedVisits(loaded: LoadedJob, units: readonly Unit[]): LoadedJob {
  const { job, dispatcher, selector } = loaded;
  const unitOf = new Map(units.flatMap((unit) => [...unit.cases, ...unit.plain].map((member) => [member, unit])));
  return {
    ...loaded,
    async visit(visit, keeps, next) {
      const file = selector.fileOf(visit.file).path;
      const tell = (parts: VisitedPart[]): void =>
        dispatcher.send({ type: 'visit', lane: job.lane, at: now(), file, parts });
      // Suites that were declared late are in no unit, and go with the plain tests of their file.
      const partOf = (cases: readonly Case[], unit = unitOf.get(visit.file)): VisitedPart => ({
        file: unit ? selector.fileOf(unit.file).path : file,
        params: unit?.params ?? '',
        ids: cases.map(({ id }) => id),
        needs: wideNeedsOf(cases),
      });
      const groups = groupsOf(visit.cases, (testCase) => unitOf.get(testCase));
      tell([...(visit.plain ? [partOf([])] : []), ...groups.map((cases) => partOf(cases, unitOf.get(cases[0]!)))]);
      await loaded.visit(visit, keeps, next);
      tell([]);
    },
  };
}

export function wideNeedsOf(cases: readonly Case[]): FixtureRecord[] {
  const needs = new Map<string, FixtureRecord>();
  for (const testCase of cases.filter((other) => !neverRuns(other))) {
    for (const { definition } of testCase.graph!.nodes) {
      if (width(definition.scope) <= width('module')) continue;
      const paramId = testCase.paramOf(definition)?.id;
      entryOf(needs, `${definition.id} ${paramId}`, () => fixtureRecord({ ...definition, paramId }));
    }
  }
  return [...needs.values()];
}
