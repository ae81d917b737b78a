import { ofKind, type Annotation } from '../declare/annotation';
import type { Settings } from '../model/settings';
import type { Dependency, Suite, Test } from '../model/suite';
import { faultFrom, type Tables } from './computed';
import type { Definitions } from './definitions';
import { withMarks } from './marks';
import { faultOfMember, withOverridden, type Member } from './members';
import { askingMember, ASKS_NOTHING, signatureOfMember } from './signature';

export interface Collecting {
  readonly settings: Settings;
  readonly tables: Tables;
  readonly definitions: Definitions;
}

/** A suite, with what its classes say of all its tests. */
export interface SuiteLevels {
  readonly suite: Suite;
  /** The annotations of each class, the farthest base first. */
  readonly onClasses: readonly (readonly Annotation[])[];
  readonly fault: Error | undefined;
}

export function testOf(member: Member, levels: SuiteLevels, { settings, tables, definitions }: Collecting): Test {
  const { suite, onClasses } = levels;
  const { key, method, locate } = member;
  const members = withOverridden(member);
  const onMethods = members.map(({ annotations }) => annotations);
  const [classWide, methodWide] = [onClasses.flat(), onMethods.flat()];
  const holder = { title: `${suite.class.name}.${key}`, locate };
  const nearest = <Kind extends Annotation['kind']>(kind: Kind): ReturnType<typeof ofKind<Kind>> =>
    onMethods.map((annotations) => ofKind(annotations, kind)).findLast((found) => found.length) ?? [];

  let [signature, marks] = [ASKS_NOTHING, suite.marks];
  let fault = levels.fault ?? members.map(faultOfMember).find(Boolean);
  try {
    for (const annotations of onMethods) marks = withMarks(marks, annotations, settings.options);
    if (!fault) signature = signatureOfMember(askingMember(member), definitions.ofClass);
  } catch (error) {
    fault ??= faultFrom(error, holder);
  }

  return {
    suite,
    key,
    name: ofKind(methodWide, 'test').findLast(({ name }) => name)?.name ?? key,
    title: holder.title,
    method,
    signature,
    useFixtures: [...ofKind(classWide, 'useFixtures'), ...ofKind(methodWide, 'useFixtures')].flatMap(
      ({ names }) => names,
    ),
    tables: [...onClasses, ...onMethods].flatMap((annotations, level) =>
      ofKind(annotations, 'parametrize').map((given) => ({
        table: tables.of(given, holder),
        level,
        onClass: level < onClasses.length,
      })),
    ),
    filters: [...ofKind(classWide, 'where'), ...nearest('where')].map(({ keep }) => keep),
    dependencies: [
      ...dependenciesOf(classWide, true),
      ...dependenciesOf([...nearest('dependsOn'), ...nearest('runsAfter')], false),
    ],
    marks,
    locate,
    fault,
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
