// How a test process names a definition, so that the host can find its own.
import type { Collector } from '../collect/collector';
import { membersOf } from '../collect/members';
import { withRefsMarked } from '../collect/refs';
import { declaredClasses, lineage, recordOf, usesOf } from '../declare/registry';
import { packIfPlain, unpack, type Packed } from '../ipc/plain';
import { shortPath } from '../model/location';
import { isShared } from '../model/scope';
import type { Binding, Definition } from '../model/suite';
import type { Class } from '../model/values';
import { definitionOfParam, newDefinitionOfRefs } from '../plan/undeclared';
import { importFile } from '../platform/files';
import { fileOfFunction } from '../platform/function-file';

export interface Reference {
  /** The file whose top-level code declared the class. */
  readonly file: string;
  readonly className: string;
  /** Its place among that file's decorated classes. One that overrides a fixture with no decorator has none. */
  readonly place: number | undefined;
  /** The method; missing for a `@fixture` class. */
  readonly key: string | undefined;
  /** In place of all that, for the fixture that fills in the `ref()`s of a param: the param, with those marked. */
  readonly fills?: Omit<Binding, 'value'> & { readonly value: Packed };
  /** Or for the fixture that stands for a `@parametrize` with a scope. */
  readonly param?: Pick<Definition, 'name' | 'scope'>;
}

const UNDECLARED: Reference = { file: '', className: '', place: undefined, key: undefined };

export function referenceTo({ name, scope, maker, fills, givesParam }: Definition): Reference | undefined {
  if (givesParam) return { ...UNDECLARED, param: { name, scope } };
  const value = fills && packIfPlain(withRefsMarked(fills.value as object));
  if (value) return { ...UNDECLARED, fills: { ...fills, value } };
  if (maker.kind === 'builtin') return undefined;
  const record = recordOf(maker.owner);
  const file = record?.file ?? (maker.kind === 'method' ? fileOfFunction(maker.method) : '');
  const place = record && declaredIn(file).indexOf(record);
  return { file, className: maker.owner.name, place, key: maker.kind === 'method' ? maker.key : undefined };
}

/** Imports the declaring file. Throws when that fails, or does not give the same fixture. */
export async function definitionAt(reference: Reference, collector: Collector): Promise<Definition> {
  const { file, className, place, key, fills, param } = reference;
  if (param) return definitionOfParam(param.name, param.scope);
  if (fills) return newDefinitionOfRefs({ ...fills, value: unpack(fills.value) }, 'session');
  const exported = (await importFile(file)) as { default?: object };
  const known = reachableFrom([...Object.values({ ...exported.default, ...exported }), ...collector.settings.fixtures]);
  const owner = place === undefined ? known.find(({ name }) => name === className) : declaredIn(file)[place]?.class;
  const member = owner && key !== undefined ? membersOf(owner).get(key) : undefined;
  if (owner?.name !== className || (key !== undefined && member?.owner !== owner))
    throw new Error(`importing ${shortPath(file)} does not give it`);
  const definition = member ? collector.definitions.ofMember(member) : collector.definitions.ofClass(owner);
  if (definition.fault) throw definition.fault;
  if (!isShared(definition.scope)) throw new Error(`it has ${definition.scope} scope there`);
  return definition;
}

function declaredIn(file: string): ReturnType<typeof declaredClasses> {
  return declaredClasses().filter((record) => record.file === file);
}

/** These classes, their bases and what they use. Under standard decorators, that is how a record learns its class. */
function reachableFrom(values: readonly unknown[]): Class[] {
  const classes = new Set(values.filter((value): value is Class => typeof value === 'function'));
  for (const known of classes) {
    recordOf(known);
    for (const other of [...lineage(known), ...usesOf(known)]) classes.add(other);
  }
  return [...classes];
}
