import type { Class } from '../model/values';
import { recordedParameterTypes } from '../platform/decorator-metadata';

/** The types that `emitDecoratorMetadata` recorded for a method's parameters, or without `key` for a constructor's. */
export function parameterTypes(owner: Class, key?: string): readonly unknown[] {
  const types = recordedParameterTypes(key === undefined ? owner : owner.prototype, key);
  return Array.isArray(types) ? types : [];
}
