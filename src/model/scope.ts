/** From the narrowest to the widest. */
export const SCOPES = ['function', 'class', 'module', 'worker', 'session', 'warm'] as const;

/**
 * How long one instance of a fixture lasts: a test, a suite, a test file, a process, the whole run, or from one run to
 * the next while `testjig --watch` or `--keep` is up.
 *
 * @example
 * const wide: Scope = 'session';
 */
export type Scope = (typeof SCOPES)[number];

export function width(scope: Scope): number {
  return SCOPES.indexOf(scope);
}

/** Whether the processes of a run share its instances, which then live in a host. */
export function isShared(scope: Scope): boolean {
  return scope === 'session' || scope === 'warm';
}

export function isScope(value: unknown): value is Scope {
  return SCOPES.includes(value as Scope);
}
