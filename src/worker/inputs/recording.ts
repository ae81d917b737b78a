import { lazy } from '../../platform/lazy';
import type { InputRecorder } from './recorder';

const recorders = lazy(() => require('./recorder') as typeof import('./recorder'));

let recorder: InputRecorder | undefined;

/** Call it before the config loads. The recording lasts as long as the process. */
export function startRecording(): InputRecorder {
  return (recorder ??= new (recorders().InputRecorder)());
}

export function currentRecorder(): InputRecorder | undefined {
  return recorder;
}
