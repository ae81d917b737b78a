// Node has neither `Symbol.metadata` nor `Reflect.metadata`, and compiled decorators record nothing without them.

type MetadataDecorator = (target: object, key?: string | symbol) => void;

interface ReflectMetadata {
  metadata?(name: string, value: unknown): MetadataDecorator | undefined;
  getOwnMetadata?(name: string, target: object, key?: string): unknown;
}

/** Under `--frozen-intrinsics` it cannot be put on `Symbol`, and swc's decorators fall back on the same one. */
export const METADATA: typeof Symbol.metadata = Symbol.metadata ?? Symbol.for('Symbol.metadata');

const PARAMETER_TYPES = 'design:paramtypes';
const reflect = (): ReflectMetadata => Reflect as ReflectMetadata;

/** Readies what compiled decorators look for. It must run before the user's first class is evaluated. */
export function prepareMetadata(): void {
  if (Object.isExtensible(Symbol)) (Symbol as { metadata?: symbol }).metadata ??= METADATA;
  if (reflect().metadata) return;
  // `--frozen-intrinsics` leaves the global object open, and the types of parameters have no other place than `Reflect`.
  if (!Object.isExtensible(Reflect)) globalThis.Reflect = Object.create(Reflect) as typeof Reflect;
  Object.defineProperty(Reflect, 'metadata', { value: loadWhenNeeded, configurable: true, writable: true });
}

/** Stands in until some parameter has a class for its type. Most runs never get that far, and save the import. */
function loadWhenNeeded(name: string, value: unknown): MetadataDecorator {
  if (name !== PARAMETER_TYPES || (value as unknown[]).every((type) => type === Object)) return () => {};
  require('reflect-metadata');
  return reflect().metadata!(name, value)!;
}

/** What `emitDecoratorMetadata` recorded for the parameters of `target[key]`, or without `key` for a constructor's. */
export function recordedParameterTypes(target: object, key?: string): unknown {
  return reflect().getOwnMetadata?.(PARAMETER_TYPES, target, key);
}
