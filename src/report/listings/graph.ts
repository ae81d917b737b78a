import { printable } from '../../model/ids';
import type { Definition } from '../../model/suite';
import { inventoryOf, type ListedFixture, type Listed } from './inventory';

/** `--graph`: a Mermaid flowchart. An arrow leads from a suite or a fixture to what it asks for. */
export function graphLines(listed: Listed): string[] {
  const { fixtures, suites } = inventoryOf(listed);
  const needed = new Set(fixtures.flatMap(({ needs }) => [...needs]));
  const shown = fixtures.filter(
    (fixture) => fixture.definition.locate || fixture.users.size > 0 || needed.has(fixture),
  );
  const ids = new Map(shown.map((fixture, index) => [fixture, `f${index}`]));
  const arrows = (from: string, to: Iterable<ListedFixture>): string[] =>
    [...to].map((fixture) => `  ${from} --> ${ids.get(fixture)}`);
  const isAmbiguous = ({ name }: Definition): boolean =>
    shown.filter((fixture) => fixture.definition.name === name).length > 1;

  function node(fixture: ListedFixture): string {
    const { name, maker, scope } = fixture.definition;
    const owner = maker.kind === 'method' && isAmbiguous(fixture.definition) ? `${maker.owner.name}.` : '';
    const kind = maker.kind === 'builtin' ? 'built in' : scope;
    const [note, style] = fixture.users.size > 0 ? ['', ''] : [', unused', ':::unused'];
    return `  ${ids.get(fixture)}("${label(owner + name)}<br/>${kind}${note}")${style}`;
  }

  return [
    'flowchart LR',
    ...[...suites.keys()].map(({ name }, index) => `  s${index}[["${label(name)}"]]`),
    ...shown.map(node),
    ...[...suites.values()].flatMap((asked, index) => arrows(`s${index}`, asked)),
    ...shown.flatMap((fixture) => arrows(ids.get(fixture)!, fixture.needs)),
    '  classDef unused stroke-dasharray: 4 4, opacity: 0.6',
  ];
}

/** Mermaid reads a label as HTML and as Markdown, so all that either could act on becomes an entity code. */
function label(name: string): string {
  const special = /[^\p{L}\p{N} ._]|(?<![\p{L}\p{N}])[._]|[._](?![\p{L}\p{N}])/gu;
  return printable(name).replace(special, (character) => `#${character.codePointAt(0)};`) || ' ';
}
