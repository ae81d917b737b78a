import { syncBuiltinESMExports } from 'node:module';
import { show } from '../../model/errors';
import type { ExportVariable } from '../../model/patchable';
import { wrongCall } from '../refusals';
import { findExport } from './exports';
import { addLayer, type Undo } from './layers';
import { lookUp, patchProperty, type Change, type Descriptor } from './property';

/** A property of an object or an export of a module: what `monkeypatch` and `mock` are pointed at. */
export interface Member {
  describe(): Descriptor;
  patch(change: Change): Undo;
}

const ADVICE = "Pass the object and then the name. For a module, pass what `import * as name from '…'` gives.";

/** `action` names the user's call in errors. */
export function memberOf(action: string, target: object, key: PropertyKey): Member {
  if (Object(target) !== target) {
    throw wrongCall(`${action} needs an object or a module, and was given ${show(target)}.`, ADVICE);
  }
  if (!['string', 'symbol', 'number'].includes(typeof key)) {
    throw wrongCall(`${action} needs the name of a property, and was given ${show(key)}.`, ADVICE);
  }
  const found = findExport(target, key);
  if (!found) return property(target, key);
  if ('refusal' in found) throw wrongCall(`${action} cannot patch ${show(key)}.`, found.refusal);
  return found.property ? ofNodeModule(property(...found.property)) : variable(found, key);
}

function property(target: object, key: PropertyKey): Member {
  return { describe: () => lookUp(target, key), patch: (change) => patchProperty(target, key, change) };
}

function ofNodeModule({ describe, patch }: Member): Member {
  return {
    describe,
    patch(change) {
      const undo = patch(change);
      syncBuiltinESMExports();
      return () => {
        undo();
        syncBuiltinESMExports();
      };
    },
  };
}

function variable(binding: ExportVariable, key: PropertyKey): Member {
  const describe = (): PropertyDescriptor => ({ value: binding.get() });
  function apply(change: Change): Undo {
    const before = describe();
    const wanted = change(() => before);
    if (!wanted) throw wrongCall(`The export ${show(key)} cannot be deleted.`, 'Set it to undefined.');
    binding.set(wanted.value);
    return () => binding.set(before.value);
  }
  return { describe, patch: (change) => addLayer(binding, 'value', () => apply(change)) };
}
