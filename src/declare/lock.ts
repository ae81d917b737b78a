import { BOOLEAN } from '../model/checks';
import { check, checkOptions, fault, NAME, wholeNumberFrom } from './checks';
import { called } from './decorator';
import type { Decorator } from './decorator-types';

export interface LockOptions {
  /** Admits any number of other shared holders. */
  readonly shared?: boolean | undefined;
  /** Admits at most so many holders, this one included. */
  readonly limit?: number | undefined;
}

const OPTIONS = { shared: BOOLEAN, limit: wholeNumberFrom(1) };

/**
 * Keeps the holders of a name apart, in all processes of the run. A fixture's lock is held by each test that needs it,
 * or in class and module scope for as long as the fixture is up.
 *
 * @example
 * @test @lock('smtp') sends() {}
 * @fixture @lock('browser', { limit: 2 }) async *page() {}
 */
export const lock = called('lock', (name: string, options: LockOptions = {}) => {
  const wrong = check('The name of @lock', name, NAME) ?? checkOptions('@lock', options, OPTIONS);
  if (wrong) return wrong;
  const { shared, limit = shared ? Infinity : 1 } = options;
  if (shared !== undefined && shared !== limit > 1)
    return fault(`@lock has shared: ${shared} and limit: ${limit}.`, 'They contradict each other, so give only one.');
  return { kind: 'lock', name, limit };
}) as (name: string, options?: LockOptions) => Decorator;
