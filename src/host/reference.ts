// How a test process names a definition, so that the host can find its own.
import { fileURLToPath } from 'node:url';
import type { Collector } from '../collect/collector';
import { membersOf } from '../collect/members';
import { declaredClasses, lineage, recordOf, usesOf } from '../declare/registry';
import { importFile } from '../model/files';
import { shortPath } from '../model/location';
import type { Definition } from '../model/suite';
import type { AnyFunction, Class } from '../model/values';

export interface Reference {
  /** The file whose top-level code declared the class. */
  readonly file: string;
  readonly className: string;
  /** Its place among that file's decorated classes. One that overrides a fixture with no decorator has none. */
  readonly place: number | undefined;
  /** The method; missing for a `@fixture` class. */
  readonly key: string | undefined;
}

export function referenceTo({ maker }: Definition): Reference | undefined {
  if (maker.kind === 'builtin') return undefined;
  const record = recordOf(maker.owner);
  const file = record?.file ?? (maker.kind === 'method' ? fileOfFunction(maker.method) : '');
  const place = record && declaredIn(file).indexOf(record);
  return { file, className: maker.owner.name, place, key: maker.kind === 'method' ? maker.key : undefined };
}

/** Imports the declaring file. Throws when that fails, or does not give the same fixture. */
export async function definitionAt(reference: Reference, collector: Collector): Promise<Definition> {
  const { file, className, place, key } = reference;
  const exported = (await importFile(file)) as { default?: object };
  const known = reachableFrom([...Object.values({ ...exported.default, ...exported }), ...collector.settings.fixtures]);
  const owner = place === undefined ? known.find(({ name }) => name === className) : declaredIn(file)[place]?.class;
  const member = owner && key !== undefined ? membersOf(owner).get(key) : undefined;
  if (owner?.name !== className || (key !== undefined && member?.owner !== owner))
    throw new Error(`importing ${shortPath(file)} does not give it`);
  const definition = member ? collector.definitions.ofMember(member) : collector.definitions.ofClass(owner);
  if (definition.fault) throw definition.fault;
  if (definition.scope !== 'session') throw new Error(`it has ${definition.scope} scope there`);
  return definition;
}

function declaredIn(file: string): ReturnType<typeof declaredClasses> {
  return declaredClasses().filter((record) => record.file === file);
}

/** These classes, their bases and what they use. Under standard decorators, that is how a record learns its class. */
function reachableFrom(values: readonly unknown[]): Class[] {
  const classes = new Set(values.filter((value): value is Class => typeof value === 'function'));
  for (const one of classes) {
    recordOf(one);
    for (const other of [...lineage(one), ...usesOf(one)]) classes.add(other);
  }
  return [...classes];
}

/** Only the inspector knows, and it is slow to start, so this is for a class that no decorator has seen. */
function fileOfFunction(code: AnyFunction): string {
  const { Session } = require('node:inspector') as typeof import('node:inspector');
  const session = new Session();
  const urls = new Map<string, string>();
  let url = '';
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
  session.post('Debugger.enable');
  // On `process`, because a runner's sandbox has a global object of its own.
  Reflect.set(process, 'testjigFunction', code);
  session.post('Runtime.evaluate', { expression: 'process.testjigFunction' }, (_, evaluated) => {
    const objectId = evaluated?.result.objectId ?? '';
    session.post('Runtime.getProperties', { objectId }, (__, properties) => {
      const location = properties?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]');
      url = urls.get(location?.value?.value?.scriptId) ?? '';
    });
  });
  Reflect.deleteProperty(process, 'testjigFunction');
  session.disconnect();
  return url.startsWith('file:') ? fileURLToPath(url) : url;
}
