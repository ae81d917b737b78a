import { has } from '../declare/annotation';
import type { ClassOutline } from '../declare/outline';
import { outlineOfClass, outlineOfFile, placeOf } from '../declare/places';
import { declaredClasses, isSuite, lineage, recordOf, type ClassRecord } from '../declare/registry';
import { UsageError } from '../model/errors';

/** Those of `records` whose tests would never run, since nothing makes a suite of them. */
export function forgottenSuites(records: readonly ClassRecord[]): UsageError[] {
  const inherited = new Set(
    declaredClasses()
      .filter(isSuite)
      .flatMap((suite) => lineage(suite.class).map(recordOf)),
  );
  const found = new Map<unknown, UsageError>();
  for (const record of records) {
    // One that a helper in another file made is that helper's business.
    if (inherited.has(record) || record.site.file !== record.file || !hasTests(record)) continue;
    const outline = outlineOfClass(record);
    const { classes, exported } = outlineOfFile(record.file);
    const family = outline ? withDescendants(outline, classes) : [];
    if (family.some(({ name }) => exported.has(name))) continue;
    const last = family.at(-1);
    const name = last?.name || record.class?.name || 'A class';
    const location =
      last && last !== outline ? { file: record.file, line: last.line, column: last.column } : placeOf(record);
    const remedy = 'Put @suite on it. If it is only a base for other suites, extend it or export it.';
    const error = new UsageError(`${name} has @test methods, but is not a @suite, so they never run.`, {
      at: location,
      remedy,
    });
    found.set(last ?? record, error);
  }
  return [...found.values()];
}

function hasTests({ annotations, members }: ClassRecord): boolean {
  return has(annotations, 'test') || [...members.values()].some((member) => has(member.annotations, 'test'));
}

function withDescendants(ancestor: ClassOutline, classes: readonly ClassOutline[]): ClassOutline[] {
  const family = new Set([ancestor]);
  for (const { name } of family) for (const outline of classes) if (outline.base === name) family.add(outline);
  return [...family];
}
