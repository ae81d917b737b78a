import { ofKind } from '../declare/annotation';
import { placeOf } from '../declare/places';
import { isSuite, lineage, recordOf } from '../declare/registry';
import type { Location } from '../model/location';
import type { Settings } from '../model/settings';
import type { Suite, Test, VisibleFixtures } from '../model/suite';
import { entryOf, type Class } from '../model/values';
import { faultFrom } from './faults';
import { Tables } from './tables';
import { Definitions } from './definitions';
import { NO_MARKS, withMarks } from './marks';
import { faultOfClass, membersOf } from './members';
import { faultOfSuiteConstructor } from './signature';
import { testOf } from './tests';
import { viewOf } from './view';

/** Turns declared classes into plain suites. Await `tables.settled()` before reading their tables. */
export class Collector {
  readonly tables: Tables;
  readonly definitions: Definitions;
  readonly #views = new WeakMap<Class, VisibleFixtures>();
  readonly #suites = new WeakMap<Class, Suite>();

  constructor(readonly settings: Settings) {
    this.tables = new Tables(settings);
    this.definitions = new Definitions(settings, this.tables);
  }

  view(target: Class): VisibleFixtures {
    return entryOf(this.#views, target, () => viewOf(target, this.settings.fixtures, this.definitions));
  }

  /** `undefined` for a class that is not a `@suite`. */
  suite(target: Class): Suite | undefined {
    const record = recordOf(target);
    if (!record || !isSuite(record)) return undefined;
    return entryOf(this.#suites, target, () => {
      const classes = lineage(target).toReversed();
      const onClasses = classes.flatMap((owner) => recordOf(owner) ?? []).map(({ annotations }) => annotations);
      const suiteOptions = ofKind(onClasses.flat(), 'suite');
      const option = <Name extends 'incremental' | 'scenario' | 'concurrency'>(
        name: Name,
      ): (typeof suiteOptions)[0][Name] => suiteOptions.findLast((options) => options[name] !== undefined)?.[name];
      const locate = (): Location => placeOf(record);

      let marks = NO_MARKS;
      let fault: Error | undefined = classes.map(faultOfClass).find(Boolean) ?? faultOfSuiteConstructor(target, locate);
      try {
        for (const annotations of onClasses) marks = withMarks(marks, annotations, this.settings.options);
      } catch (error) {
        fault ??= faultFrom(error, { title: target.name, locate });
      }

      const tests: Test[] = [];
      const testsByName = new Map<string, Test>();
      const scenario = option('scenario') ?? false;
      const suite: Suite = {
        ...this.view(target),
        class: target,
        name: ofKind(record.annotations, 'suite').at(-1)!.name ?? (target.name || 'default'),
        file: record.file,
        tests,
        testsByName,
        marks,
        incremental: scenario || (option('incremental') ?? false),
        scenario,
        concurrency: scenario ? 1 : (option('concurrency') ?? 1),
        locate,
      };
      for (const member of membersOf(target).values()) {
        if (member.role !== 'fixture') tests.push(testOf(member, { suite, onClasses, fault }, this));
      }
      for (const test of tests.toReversed()) testsByName.set(test.name, test);
      for (const test of tests) testsByName.set(test.key, test);
      return suite;
    });
  }

  /** The suites, and every suite that one of their tests depends on, prerequisites' suites first. */
  withPrerequisites(classes: readonly Class[]): Suite[] {
    const own = new Set(classes.flatMap((owner) => this.suite(owner) ?? []));
    const all = new Set(own);
    for (const { tests } of all) {
      for (const { suite, mustPass } of tests.flatMap((test) => test.dependencies)) {
        const other = suite && mustPass && this.suite(suite);
        if (other) all.add(other);
      }
    }
    return [...[...all].filter((suite) => !own.has(suite)), ...own];
  }
}
