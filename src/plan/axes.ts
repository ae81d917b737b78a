import type { Graph } from '../model/case';
import { didYouMean } from '../model/closest';
import { misuseOf } from '../model/errors';
import type { Definition, Table, Test } from '../model/suite';
import { definitionOfParam } from './undeclared';

export type AppliedTable = Test['tables'][number];

/** A test's own tables, where one that parametrizes a name again has replaced the one farther out. */
export function tablesInForce(test: Test, generated: readonly Table[]): AppliedTable[] {
  const inForce: AppliedTable[] = [];
  const shared = (a: AppliedTable, b: AppliedTable): string | undefined =>
    a.table.names.find((name) => b.table.names.includes(name));
  for (const applied of [...test.tables, ...generated.map((table) => ({ table, level: -1, onClass: false }))]) {
    const rivals = inForce.filter((other) => shared(applied, other));
    const twin = rivals.find(({ level }) => level === applied.level);
    if (twin)
      throw misuseOf(test, `parametrizes "${shared(applied, twin)}" twice.`, 'Give all its values in one list.');
    // What the test says of itself is nearer than what the config generates.
    if (rivals.length && applied.level < 0) continue;
    const place = rivals.length ? inForce.indexOf(rivals[0]!) : inForce.length;
    for (const rival of rivals) inForce.splice(inForce.indexOf(rival), 1);
    inForce.splice(place, 0, applied);
  }
  const fault = inForce.find(({ table }) => table.fault)?.table.fault;
  if (fault) throw fault;
  return inForce;
}

export function directNames(tables: readonly AppliedTable[]): string[] {
  return tables.flatMap(
    ({ table }) => table.rows[0]?.bindings.filter(({ direct }) => direct).map(({ name }) => name) ?? [],
  );
}

/** The fixtures that stand for the direct names of the tables that have a wide scope. */
export function scopedParams(tables: readonly AppliedTable[]): Definition[] {
  return tables.flatMap((applied) => {
    const { scope = 'function' } = applied.table;
    return scope === 'function' ? [] : directNames([applied]).map((name) => definitionOfParam(name, scope));
  });
}

/** The params of the fixtures in a graph, widest first, less the names that are `taken`. */
export function fixtureTables(graph: Graph, taken: readonly Table[]): Table[] {
  // An override comes after what it overrides, so its params win; without any, it inherits those.
  const byName = new Map(graph.nodes.flatMap(({ definition: { name, params } }) => (params ? [[name, params]] : [])));
  if (!byName.size) return [];
  // Where a direct param has the name, the fixture is in the graph only through a `ref()`, and still needs its own.
  const isFree = (name: string): boolean =>
    !taken.some(({ names, rows }) => names.includes(name) && !rows[0]?.bindings[names.indexOf(name)]!.direct);
  return graph.names.filter(isFree).flatMap((name) => byName.get(name) ?? []);
}

/** A table that nothing reads only repeats the test, which is most often a misspelt name. */
export function checkTablesAreRead(test: Test, tables: readonly AppliedTable[], graph: Graph): void {
  for (const { table, onClass } of tables) {
    if (onClass || !table.names.length || table.names.some((name) => graph.names.includes(name))) continue;
    const name = table.names[0]!;
    const ask = table.rows[0]!.bindings[0]!.direct
      ? `Add it to the parameter: ({ ${name} }).`
      : 'Ask for the fixture of that name.';
    throw misuseOf(test, `parametrizes "${name}", and nothing asks for that name.`, didYouMean(name, graph.names, ask));
  }
}
