// The frames of the current stack, as objects. V8 hands those only to `Error.prepareStackTrace`, so that is replaced
// for a moment. `util.getCallSites` is missing on Node 20, and does not say where a frame's function begins.

let otherRealmsError: ErrorConstructor | undefined;

/** `--frozen-intrinsics` freezes only the main realm, and Node asks the realm that an error was made in. */
function patchableError(): ErrorConstructor {
  if (!Object.isFrozen(Error)) return Error;
  return (otherRealmsError ??= (require('node:vm') as typeof import('node:vm')).runInNewContext('Error'));
}

/** An error whose stack has up to `frames` frames, however few the user's code has asked for. */
export function errorWithFrames(frames: number): Error {
  const Patched = patchableError();
  const { stackTraceLimit } = Patched;
  Patched.stackTraceLimit = frames;
  const error = new Patched();
  Patched.stackTraceLimit = stackTraceLimit;
  return error;
}

export function captureFrames(): NodeJS.CallSite[] {
  const Patched = patchableError();
  const { prepareStackTrace, stackTraceLimit } = Patched;
  Patched.prepareStackTrace = (_, frames) => frames;
  Patched.stackTraceLimit = 40;
  try {
    return new Patched().stack as unknown as NodeJS.CallSite[];
  } finally {
    Object.assign(Patched, { prepareStackTrace, stackTraceLimit });
  }
}
