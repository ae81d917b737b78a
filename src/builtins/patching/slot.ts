import { syncBuiltinESMExports } from 'node:module';
import { show } from '../../model/errors';
import type { ExportVariable } from '../../model/patchable';
import { wrongCall } from '../refusals';
import { findExport } from './exports';
import { addLayer, type Undo } from './layers';
import { lookUp, patchProperty, type Descriptor, type PropertyChange } from './property';

/** A property of an object or an export of a module: what `monkeypatch` and `mock` are pointed at. */
export interface Slot {
  describe(): Descriptor;
  patch(change: PropertyChange): Undo;
}

const ADVICE = "Pass the object and then the name. For a module, pass what `import * as name from '…'` gives.";

/** `action` names the user's call in errors. */
export function slotOf(action: string, target: object, key: PropertyKey): Slot {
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

function property(target: object, key: PropertyKey): Slot {
  return { describe: () => lookUp(target, key), patch: (change) => patchProperty(target, key, change) };
}

function ofNodeModule({ describe, patch }: Slot): Slot {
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

function variable(exported: ExportVariable, key: PropertyKey): Slot {
  const describe = (): PropertyDescriptor => ({ value: exported.get() });
  function apply(change: PropertyChange): Undo {
    const before = describe();
    const wanted = change(() => before);
    if (!wanted) throw wrongCall(`The export ${show(key)} cannot be deleted.`, 'Set it to undefined.');
    exported.set(wanted.value);
    return () => exported.set(before.value);
  }
  return { describe, patch: (change) => addLayer(exported, 'value', () => apply(change)) };
}
