import { createHash } from 'node:crypto';

/** Stands for any text in a file name. JSON keeps lone surrogates apart, which UTF-8 would not. */
export function digest(text: string): string {
  return createHash('sha256').update(JSON.stringify(text)).digest('hex');
}
