import type { Copied, Parametrization } from '../declare/annotation';
import { isIterable } from '../declare/checks';
import { Param } from '../declare/param';
import { misuseOf, show, type Subject } from '../model/errors';
import { idOfValue, printable, unique } from '../model/ids';
import { Ref } from '../model/ref';
import type { Settings } from '../model/settings';
import type { Marks, Row, Table } from '../model/suite';
import { entryOf, isThenable } from '../model/values';
import { callUser, faultFrom, ThrownBy } from './faults';
import { withMarks } from './marks';
import { refsOf } from './refs';

export const MOST_CASES = 1_000_000;
const LONGEST_ID = 200;

// An iterator gives its values once, and several tests may be parametrized by the same one.
const drained = new WeakMap<object, readonly unknown[]>();

/** Turns the values that a parametrization has been found to give into named rows. */
function tableOf(given: Parametrization, values: unknown, subject: Subject, settings: Settings): Table {
  const refuse = (problem: string, remedy: string): never => {
    throw misuseOf(subject, problem, remedy);
  };
  if (!isIterable(values))
    return refuse(`computes ${show(values)} for its values.`, 'Return an array or another iterable.');
  const items = callUser(
    () => listOf(values),
    () => `the iterator of ${valuesIn(given)}`,
  );
  if (items.length > MOST_CASES) refuse('has more than 1,000,000 values, and so too many cases.', 'Give it fewer.');
  const { ids, indirect = false } = given;
  if (Array.isArray(ids) && ids.length !== items.length) {
    refuse(`has ${items.length} values and ${ids.length} ids.`, 'Give one id for each value.');
  }

  const plain = items.map((item) => (item instanceof Param ? item.value : item));
  const { names, cells } = columnsOf(given.names, plain, refuse);
  const stranger = typeof indirect === 'boolean' ? undefined : indirect.find((name) => !names.includes(name));
  if (stranger && items.length) {
    refuse(`lists "${stranger}" as indirect, but does not parametrize it.`, `Its names are ${names.join(', ')}.`);
  }
  const isDirect = (name: string): boolean => (typeof indirect === 'boolean' ? !indirect : !indirect.includes(name));

  const cellId = (cell: unknown, name: string, index: number): string => {
    if (cell instanceof Param) return cell.id ?? cellId(cell.value, name, index);
    if (cell instanceof Ref) return cell.fixture;
    const idBy = (idOf: unknown, whose: string): unknown =>
      typeof idOf === 'function'
        ? callUser(
            () => idOf(cell, name),
            () => `${whose} ids function, given ${show(cell)} for "${name}"`,
          )
        : undefined;
    const chosen = idBy(ids, 'its') ?? idBy(settings.ids, "the config's");
    return idOfValue(chosen ?? cell) ?? name + index;
  };
  const rowIds = unique(
    items.map((item, index) => {
      const chosen = (item instanceof Param ? item.id : undefined) ?? (Array.isArray(ids) ? ids[index] : undefined);
      const id = String(chosen ?? cells[index]!.map((cell, at) => cellId(cell, names[at]!, index)).join('-'));
      return printable(id.length > LONGEST_ID ? `${id.slice(0, LONGEST_ID)}…` : id);
    }),
  );

  const withoutRefs = new Set<object>();
  const rows = items.map((item, index): Row => {
    const id = rowIds[index]!;
    const marks = [item, ...cells[index]!].flatMap((part) => (part instanceof Param ? part.marks : []));
    const bindings = cells[index]!.map((cell, at) => {
      const value = cell instanceof Param ? cell.value : cell;
      const name = names[at]!;
      return { name, value, id, direct: isDirect(name), ...refsOf(value, withoutRefs) };
    });
    const mark = marks.length ? (outer: Marks) => withMarks(outer, marks, settings.options) : undefined;
    return { id, bindings, mark };
  });
  return { names, rows, scope: given.scope };
}

function valuesIn({ names }: Parametrization): string {
  return names ? `the values of "${[names].flat().join('", "')}"` : 'its rows';
}

function listOf(values: Iterable<unknown>): readonly unknown[] {
  if (Array.isArray(values) || typeof values === 'string') return [...values];
  return entryOf(drained, values, () => {
    const items: unknown[] = [];
    for (const item of values) if (items.push(item) > MOST_CASES) break;
    return items;
  });
}

function columnsOf(
  names: Parametrization['names'],
  rows: readonly unknown[],
  refuse: (problem: string, remedy: string) => never,
): { names: readonly string[]; cells: readonly (readonly unknown[])[] } {
  if (typeof names === 'string') return { names: [names], cells: rows.map((value) => [value]) };
  const fits = (row: unknown): boolean =>
    names
      ? Array.isArray(row) && row.length === names.length
      : typeof row === 'object' && row !== null && !Array.isArray(row);
  const misfit = rows.findIndex((row) => !fits(row));
  if (misfit >= 0) {
    refuse(
      `has ${show(rows[misfit])} for row ${misfit + 1} of its values.`,
      names
        ? `Each row must be a list with one value for each of ${names.join(', ')}.`
        : "Each row must be an object. For plain values, give the name first: @parametrize('n', [1, 2]).",
    );
  }
  if (names) return { names, cells: rows as unknown[][] };
  const objects = rows as Record<string, unknown>[];
  const keys = [...new Set(objects.flatMap((row) => Object.keys(row)))];
  return { names: keys, cells: objects.map((row) => keys.map((key) => row[key])) };
}

/** Works out each table once. One whose values come from an async function is empty until `settled` resolves. */
export class Tables {
  readonly #made = new WeakMap<object, Table>();
  readonly #computed = new WeakMap<object, unknown>();
  readonly #pending: Promise<unknown>[] = [];

  constructor(private readonly settings: Settings) {}

  of(given: Parametrization & Copied, subject: Subject, key: Copied = given): Table {
    return entryOf(this.#made, key, () => {
      const table: Table = { names: [given.names ?? []].flat(), rows: [] };
      const fill = (values: unknown): unknown => Object.assign(table, tableOf(given, values, subject, this.settings));
      const fail = (error: unknown): unknown => Object.assign(table, { fault: faultFrom(error, subject) });
      const source = (): string => `the function that gives ${valuesIn(given)}`;
      const compute = (): unknown =>
        typeof given.values === 'function' ? given.values({ options: this.settings.options }) : given.values;
      const rejected = (error: unknown): unknown => fail(new ThrownBy(source(), error));
      try {
        const values = entryOf(this.#computed, key.copyOf ?? key, () => callUser(compute, source));
        if (isThenable(values)) this.#pending.push(Promise.resolve(values).then(fill, rejected).catch(fail));
        else fill(values);
      } catch (error) {
        fail(error);
      }
      return table;
    });
  }

  settled(): Promise<unknown> {
    return Promise.all(this.#pending.splice(0));
  }
}
