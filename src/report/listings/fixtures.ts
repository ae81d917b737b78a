import { printable } from '../../model/ids';
import { formatLocation } from '../../model/location';
import type { Paint } from '../terminal';
import { counted, indented, paragraphs, printableLines } from '../text';
import { docOfFixture, inventoryOf, type ListedFixture, type Listed } from './inventory';

const MAX_PARAMS = 8;

/** `--fixtures`: each one's scope, place and doc comment, in the order of the source, and then the built-ins. */
export function fixtureLines(listed: Listed, paint: Paint): string[] {
  const { fixtures } = inventoryOf(listed);
  const declared = fixtures
    .flatMap((entry) => (entry.definition.locate ? { entry, at: entry.definition.locate() } : []))
    .sort((a, b) => a.at.file.localeCompare(b.at.file, 'en') || a.at.line - b.at.line);
  const builtins = fixtures.filter(({ definition }) => !definition.locate).map(({ definition }) => definition);
  const width = Math.max(...builtins.map(({ name }) => name.length));
  const isFiltered = listed.schedule.cases.length < listed.schedule.collected;
  const unused = declared.filter(({ entry }) => entry.users.size === 0).length;
  const unusedText = `, ${unused} unused${isFiltered ? ' by the selected tests' : ''}`;

  return paragraphs(
    ...declared.map(({ entry, at }) => entryLines(entry, printable(formatLocation(at)), paint)),
    [
      paint('dim', 'Built in:'),
      ...builtins
        .sort((a, b) => a.name.localeCompare(b.name, 'en'))
        .map((builtin) => `  ${paint('bold', builtin.name.padEnd(width))}  ${docOfFixture(builtin)}`),
    ],
    [counted(declared.length, 'fixture') + (unused > 0 ? unusedText : '')],
  );
}

function entryLines({ definition, users, needs }: ListedFixture, place: string, paint: Paint): string[] {
  const { name, scope, autouse, params, fault } = definition;
  const use = users.size > 0 ? paint('dim', `used by ${counted(users.size, 'test')}`) : paint('yellow', 'unused');
  const ids = params?.rows.map(({ id }) => id) ?? [];
  const more = ids.splice(MAX_PARAMS).length;
  const list = (label: string, items: readonly string[]): string[] =>
    items.length > 0 ? [paint('dim', printable(`${label}: ${items.join(', ')}`))] : [];
  const doc = docOfFixture(definition);
  const problem = fault ?? params?.fault;
  return [
    `${paint('bold', printable(name))} (${scope} scope${autouse ? ', autouse' : ''})  ${paint('cyan', place)}  ${use}`,
    ...indented([
      ...(doc ? printableLines(doc) : []),
      ...list('params', more > 0 ? [...ids, `and ${more} more`] : ids),
      ...list('asks for', [...new Set([...needs].map((need) => need.definition.name))]),
      ...(problem ? printableLines(problem.message).map((line) => paint('red', line)) : []),
    ]),
  ];
}
