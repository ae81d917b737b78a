import type { Inputs } from '../model/inputs';
import { entryOf } from '../model/values';
import type { Instance } from '../run/instance';
import type { InputRecorder } from '../worker/inputs/recorder';

/** The inputs of a host's instances. */
export class HostedInputs {
  readonly #known = new WeakMap<Instance, { readonly file: string; readonly ofSetUp: Inputs }>();

  constructor(private readonly recorder: InputRecorder) {}

  /** Call it first as soon as the set-up has ended. `file` is the module that declares the fixture. */
  ofSetUp(instance: Instance, file: string): Inputs {
    return entryOf(this.#known, instance, () => ({ file, ofSetUp: this.recorder.inputsOf(instance, file) })).ofSetUp;
  }

  byNow(instance: Instance | undefined): Inputs | undefined {
    const known = instance && this.#known.get(instance);
    return known && this.recorder.inputsOf(instance, known.file);
  }
}
