import { claimsOf, globsOf, ofKind, type Annotation } from '../declare/annotation';
import { placeOf } from '../declare/places';
import { isSuite, recordOf } from '../declare/registry';
import { misuseOf, show, type Subject } from '../model/errors';
import type { Location } from '../model/location';
import { isScope, SCOPES, type Scope } from '../model/scope';
import type { Settings } from '../model/settings';
import { ASKS_NOTHING, nextDefinitionId, type Definition, type Maker, type Signature } from '../model/suite';
import type { Class } from '../model/values';
import { callUser, faultFrom } from './faults';
import type { Tables } from './tables';
import { faultOfClass, faultOfMember, titleOfMember, withOverridden, type Member } from './members';
import { askingMember, signatureOfClass, signatureOfMember } from './signature';

/** All that is said of one fixture, before anything is worked out. */
interface FixtureDeclaration extends Subject {
  readonly name: string;
  readonly maker: Maker;
  readonly file: string | undefined;
  /** Of two that say the same thing, the later wins. */
  readonly annotations: readonly Annotation[];
  readonly fault: Error | undefined;
  readonly signature: () => Signature;
}

/** Makes one definition for each fixture method and each `@fixture` class. */
export class Definitions {
  readonly #made = new WeakMap<Member | Class, Definition>();

  constructor(
    private readonly settings: Settings,
    private readonly tables: Tables,
  ) {}

  ofMember(member: Member): Definition {
    const made = this.#made.get(member);
    if (made) return made;
    const { key, owner, method, locate } = member;
    const members = withOverridden(member);
    const classDefaults = members
      .flatMap((layer) => recordOf(layer.owner) ?? [])
      // The locks of a suite are its tests'.
      .flatMap((record) => [
        ...ofKind(record.annotations, 'scope', 'inputs'),
        ...(isSuite(record) ? [] : ofKind(record.annotations, 'lock')),
      ]);
    return this.#define(member, {
      name: key,
      title: titleOfMember(member),
      locate,
      maker: { kind: 'method', owner, key, method },
      file: recordOf(owner)?.file,
      annotations: [...classDefaults, ...members.flatMap((layer) => layer.annotations)],
      fault: members.map((layer) => faultOfMember(layer) ?? faultOfClass(layer.owner)).find(Boolean),
      signature: () => signatureOfMember(askingMember(member), this.ofClass),
    });
  }

  readonly ofClass = (owner: Class): Definition => {
    const made = this.#made.get(owner);
    if (made) return made;
    const record = recordOf(owner)!;
    const locate = (): Location => placeOf(record);
    const byName = ofKind(record.annotations, 'fixture').some(({ autouse, name }) => autouse || name);
    const remedy = 'Ask for it from a fixture method that has the option.';
    return this.#define(owner, {
      name: owner.name,
      title: owner.name,
      locate,
      maker: { kind: 'class', owner },
      file: record.file,
      annotations: record.annotations,
      fault: byName
        ? misuseOf(
            { title: owner.name, locate },
            'is asked for by type, so it takes neither "name" nor "autouse".',
            remedy,
          )
        : faultOfClass(owner),
      signature: () => signatureOfClass(owner, locate, this.ofClass),
    });
  };

  #define(key: Member | Class, declaration: FixtureDeclaration): Definition {
    const { annotations, maker, file, locate, fault } = declaration;
    const options = ofKind(annotations, 'fixture').at(-1);
    const name = options?.name ?? declaration.name;
    const definition: Definition = {
      id: nextDefinitionId(),
      name,
      scope: 'function',
      signature: ASKS_NOTHING,
      autouse: options?.autouse ?? false,
      overlap: options?.overlap ?? false,
      timeout: ofKind(annotations, 'timeout').at(-1)?.amount,
      inputs: globsOf(annotations),
      locks: claimsOf(annotations),
      maker,
      file,
      locate,
      fault,
    };
    // Kept before its signature is read, which may lead back to it.
    this.#made.set(key, definition);
    if (fault) return definition;
    try {
      const values = options?.params;
      const params =
        values && this.tables.of({ names: name, values, ids: options.ids, indirect: true }, declaration, options);
      const scope = this.#scopeOf(declaration);
      return Object.assign(definition, { params, scope, signature: declaration.signature() });
    } catch (error) {
      return Object.assign(definition, { fault: faultFrom(error, declaration) });
    }
  }

  #scopeOf(declaration: FixtureDeclaration): Scope {
    const given =
      ofKind(declaration.annotations, 'scope', 'fixture').findLast(({ scope }) => scope)?.scope ?? 'function';
    const compute = (): Scope => (typeof given === 'function' ? given({ options: this.settings.options }) : given);
    const scope = callUser(compute, () => 'the function that gives its scope');
    if (isScope(scope)) return scope;
    const remedy = `It must be one of ${SCOPES.join(', ')}.`;
    throw misuseOf(declaration, `computes ${show(scope)} for its scope.`, remedy);
  }
}
