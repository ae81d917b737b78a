import type { Location } from './location';
import { placeOfError } from './stack';

/** The place in the user's code that called into the library, for an error message. */
export function caller(): Location | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 30;
  const error = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return placeOfError(error);
}
