/** From the narrowest to the widest. */
export const SCOPES = ['function', 'class', 'module', 'worker', 'session'] as const;

/**
 * How long one instance of a fixture lasts: a test, a suite, a test file, a process or the whole run.
 *
 * @example
 * const wide: Scope = 'session';
 */
export type Scope = (typeof SCOPES)[number];

export function width(scope: Scope): number {
  return SCOPES.indexOf(scope);
}

export function isScope(value: unknown): value is Scope {
  return SCOPES.includes(value as Scope);
}
