import { createHash } from 'node:crypto';
import { toJson } from '../platform/json';

/** Stands for any text in a file name. JSON keeps lone surrogates apart, which UTF-8 would not. */
export function hexDigest(text: string): string {
  return createHash('sha256').update(toJson(text)).digest('hex');
}
