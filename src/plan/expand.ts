import { faultFrom } from '../collect/faults';
import { MOST_CASES } from '../collect/tables';
import type { Builtin } from '../model/builtin';
import { Case, type Graph } from '../model/case';
import { didYouMean } from '../model/closest';
import { misuseOf, UsageError } from '../model/errors';
import { printable, unique } from '../model/ids';
import type { Settings } from '../model/settings';
import type { Binding, Marks, Table, Test } from '../model/suite';
import { checkTablesAreRead, directNames, fixtureTables, scopedParams, tablesInForce } from './axes';
import { graphOf } from './graph';
import type { LinkTarget } from './links';
import type { Filters } from './where';

/** What is known of a test besides its declaration. */
export interface Expansion {
  readonly settings: Settings;
  readonly builtins: readonly Builtin[];
  /** The tests that it depends on. */
  readonly results: readonly LinkTarget[];
  /** What the config's `generateTests` added. */
  readonly generated: readonly Table[];
  /** The graphs that the tests of its suite share. */
  readonly graphs?: Map<string, Graph>;
  readonly filters?: Filters;
  readonly shared?: SharedTables;
  readonly fault?: Error;
}

/** What all steps of a scenario run through. */
export interface SharedTables {
  readonly tables: readonly Table[];
  /** The tables that a `ref()` among those has brought in so far. */
  readonly brought: Set<Table>;
  /** The graphs of all steps. */
  graphsWith(refs: Binding[]): Graph[];
}

/** One row from each table so far. */
interface Combination {
  readonly id: string | undefined;
  readonly bindings: readonly Binding[];
  readonly marks: Marks;
  readonly graph: Graph | undefined;
  readonly fault?: Error;
}

/** One case for each combination of params. A test that cannot be expanded is one case, which fails. */
export function casesOf(test: Test, expansion: Expansion): Case[] {
  const { settings } = expansion;
  const whole = { id: undefined, bindings: [], marks: test.marks, graph: undefined };
  let combinations: Combination[];
  try {
    combinations = combinationsOf(test, expansion, whole);
  } catch (error) {
    expansion.filters?.addParams(
      test,
      test.tables.map(({ table }) => table),
    );
    combinations = [{ ...whole, fault: faultFrom(error, test) }];
  }
  const ids = combinations.length > 1 ? unique(combinations.map(({ id }) => id!)) : [combinations[0]?.id];
  const name = printable(test.name);
  return combinations.map(({ bindings, marks, graph, fault }, index) => {
    const id = ids[index];
    const testCase = new Case(test, id === undefined ? name : `${name}[${id}]`, bindings, marks, graph, settings.root);
    testCase.fault = unknownMark(test, marks, settings) ?? fault;
    return testCase;
  });
}

/** The tables of a test's fixtures and then its own, and its graph as long as no value is a `ref()`. */
export function axesOf(test: Test, expansion: Expansion): { tables: Table[]; graphWith(refs: Binding[]): Graph } {
  const fault = test.fault ?? expansion.fault;
  if (fault) throw fault;
  const applied = tablesInForce(test, expansion.generated);
  const own = applied.map(({ table }) => table);
  const { builtins, results, shared, graphs } = expansion;
  const direct = directNames(applied);
  const scoped = scopedParams(applied);
  const graphWith = (refs: Binding[]): Graph => graphOf(test, { builtins, results, direct, scoped, refs }, graphs);
  // With no rows, the names of object rows are unknown, so there is nothing to resolve.
  if (own.some(({ rows }) => !rows.length)) return { tables: own, graphWith };
  const graph = graphWith([]);
  checkTablesAreRead(test, applied, graph);
  const overlaps = (table: Table): boolean =>
    own.some((mine) => mine !== table && mine.names.some((name) => table.names.includes(name)));
  const common = shared?.tables.filter((table) => !overlaps(table)) ?? [];
  return { tables: [...new Set([...common, ...fixtureTables(graph, [...own, ...common]), ...own])], graphWith };
}

function combinationsOf(test: Test, expansion: Expansion, whole: Combination): Combination[] {
  const { tables, graphWith } = axesOf(test, expansion);
  const { filters } = expansion;
  filters?.addParams(test, tables);
  const noValues = (combination: Combination, { names }: Table): Combination => {
    const skip = `no values for ${names.map((name) => `"${name}"`).join(', ') || 'its params'}`;
    return { ...combination, marks: { ...combination.marks, skip } };
  };
  const empty = tables.find(({ rows }) => !rows.length);
  if (empty) return [noValues(whole, empty)];
  const count = tables.reduce((product, { rows }) => product * rows.length, 1);
  if (count > MOST_CASES) throw tooManyCases(test, count.toLocaleString('en-US'));

  const combinations: Combination[] = [];
  const choose = (soFar: Combination, order: readonly Table[], at: number): void => {
    const table = order[at];
    if (!table) {
      if (filters?.keep(test, soFar.bindings) ?? true) combinations.push(soFar);
      if (combinations.length > MOST_CASES) throw tooManyCases(test, 'over 1,000,000');
      return;
    }
    if (!table.rows.length) combinations.push(noValues(soFar, table));
    for (const row of table.rows) {
      const id = soFar.id === undefined ? row.id : `${soFar.id}-${row.id}`;
      const bindings = at ? [...soFar.bindings, ...row.bindings] : row.bindings;
      let next: Combination = { ...soFar, id, bindings, marks: row.mark?.(soFar.marks) ?? soFar.marks };
      let brought: Table[] = [];
      if (row.bindings.some(({ ref }) => ref !== undefined)) {
        // The fixture that a `ref()` names joins the graph of these cases alone, and brings its params.
        const refs = bindings.filter(({ ref }) => ref !== undefined);
        try {
          next = { ...next, graph: graphWith(refs) };
          brought = broughtToAllSteps(table, refs, order, expansion.shared) ?? fixtureTables(next.graph!, order);
          filters?.addParams(test, brought);
        } catch (error) {
          next = { ...next, fault: error as Error };
        }
      }
      choose(next, brought.length ? order.toSpliced(at + 1, 0, ...brought) : order, at + 1);
    }
  };
  choose({ ...whole, graph: graphWith([]) }, tables, 0);
  return combinations;
}

/** In a scenario, a step also runs through the params that a shared `ref()` brings to the other steps. */
function broughtToAllSteps(
  table: Table,
  refs: Binding[],
  taken: readonly Table[],
  shared?: SharedTables,
): Table[] | undefined {
  if (!shared?.tables.includes(table) && !shared?.brought.has(table)) return undefined;
  const tables = new Set(shared.graphsWith(refs).flatMap((graph) => fixtureTables(graph, taken)));
  for (const brought of tables) shared.brought.add(brought);
  return [...tables];
}

function tooManyCases(test: Test, count: string): UsageError {
  return misuseOf(
    test,
    `would have ${count} cases, and a test may have at most 1,000,000.`,
    'Give it fewer values, or list the combinations that matter as the rows of one @parametrize.',
  );
}

function unknownMark(test: Test, { labels }: Marks, { marks }: Settings): UsageError | undefined {
  const unknown = marks && [...labels.keys()].find((name) => !marks.includes(name));
  if (unknown === undefined) return undefined;
  return misuseOf(
    test,
    `has the mark "${unknown}", which the config does not list.`,
    didYouMean(unknown, marks!, 'Add it to "marks" in the config.'),
  );
}
