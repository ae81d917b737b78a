import { globsOf, ofKind, type Annotation, type AnnotationOf, type Parametrization } from '../declare/annotation';
import { ASKS_NOTHING, type Dependency, type Suite, type Table, type Test } from '../model/suite';
import type { Collector } from './collector';
import { faultFrom } from './faults';
import { withMarks } from './marks';
import { faultOfMember, withOverridden, type Member } from './members';
import { askingMember, signatureOfMember } from './signature';

/** The annotations of each class, or of each overridden method, the farthest first. */
type Levels = readonly (readonly Annotation[])[];

/** A suite, with what its classes say of all its tests. */
export interface SuiteLevels {
  readonly suite: Suite;
  readonly onClasses: Levels;
  readonly fault: Error | undefined;
}

/** What a test has from decorators that most tests lack. */
type Extras = Pick<Test, 'useFixtures' | 'inputs' | 'tables' | 'filters' | 'dependencies'>;

export const NO_EXTRAS: Extras = { useFixtures: [], tables: [], filters: [], dependencies: [] };

export function testOf(member: Member, levels: SuiteLevels, { settings, tables, definitions }: Collector): Test {
  const { suite, onClasses } = levels;
  const { key, method, locate } = member;
  const subject = { title: `${suite.class.name}.${key}`, locate };
  const onMethods: Levels[number][] = [];
  let { marks } = suite;
  let { fault } = levels;
  let name = key;
  let signature = ASKS_NOTHING;
  try {
    for (const layer of withOverridden(member)) {
      onMethods.push(layer.annotations);
      fault ??= faultOfMember(layer);
      name = ofKind(layer.annotations, 'test').at(-1)?.name ?? name;
      marks = withMarks(marks, layer.annotations, settings.options);
    }
    if (!fault) signature = signatureOfMember(askingMember(member), definitions.ofClass);
  } catch (error) {
    fault ??= faultFrom(error, subject);
  }
  const isBare = onClasses.every(saysOnlyRole) && onMethods.every(saysOnlyRole);
  const extras = isBare ? NO_EXTRAS : extrasOf(onClasses, onMethods, (given) => tables.of(given, subject));
  return { suite, key, name, title: subject.title, method, signature, marks, locate, fault, ...extras };
}

function saysOnlyRole(annotations: readonly Annotation[]): boolean {
  return annotations.every(({ kind }) => kind === 'suite' || kind === 'test');
}

function extrasOf(onClasses: Levels, onMethods: Levels, tableOf: (given: Parametrization) => Table): Extras {
  const classWide = onClasses.flat();
  const nearest = <Kind extends Annotation['kind']>(kind: Kind): AnnotationOf<Kind>[] =>
    onMethods.map((annotations) => ofKind(annotations, kind)).findLast((found) => found.length) ?? [];
  return {
    useFixtures: ofKind([...classWide, ...onMethods.flat()], 'useFixtures').flatMap(({ names }) => names),
    inputs: globsOf([...classWide, ...onMethods.flat()]),
    tables: [...onClasses, ...onMethods].flatMap((annotations, level) =>
      ofKind(annotations, 'parametrize').map((given) => ({
        table: tableOf(given),
        level,
        onClass: level < onClasses.length,
      })),
    ),
    filters: [
      ...ofKind(classWide, 'where').map(({ keep }) => ({ keep, onClass: true })),
      ...nearest('where').map(({ keep }) => ({ keep, onClass: false })),
    ],
    dependencies: [
      ...dependenciesOf(classWide, true),
      ...dependenciesOf([...nearest('dependsOn'), ...nearest('runsAfter')], false),
    ],
  };
}

function dependenciesOf(annotations: readonly Annotation[], onClass: boolean): Dependency[] {
  return ofKind(annotations, 'dependsOn', 'runsAfter').map(({ kind, suite, names }) => ({
    suite,
    names,
    onClass,
    mustPass: kind === 'dependsOn',
  }));
}
