import type { Failure, InstanceInfo } from './events';
import { formatLocation, type Location } from './location';

/** An instance or a definition, or the record of one that came from another process. */
type Described = Omit<InstanceInfo, 'id'> & { readonly location?: Location };

/** `"store" (module scope, test/fixtures.ts:12)` */
export function describeFixture({ name, scope, paramId, locate, location = locate?.() }: Described): string {
  const place = location ? formatLocation(location) : 'built in';
  return `"${name}${paramId === undefined ? '' : `[${paramId}]`}" (${scope} scope, ${place})`;
}

/** One line that says where a failure happened. */
export function describeFailure(failure: Omit<Failure, 'fixture'> & { readonly fixture?: Described }): string {
  const { phase, fixture, prerequisite, afterCase } = failure;
  if (phase === 'plan' && prerequisite === undefined) return 'Planning failed';
  if (afterCase !== undefined) return `Something that ${afterCase} started failed after that test had ended`;
  if (!fixture) return prerequisite === undefined ? 'The test failed' : `The prerequisite ${prerequisite} failed`;
  const named = describeFixture(fixture);
  const what =
    phase === 'setup'
      ? `The set-up of ${named}`
      : phase === 'teardown'
        ? `The teardown of ${named}`
        : `Something that ${named} started`;
  return `${what} failed${prerequisite === undefined ? '' : ` for the prerequisite ${prerequisite}`}`;
}
