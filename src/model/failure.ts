import type { Failure, InstanceInfo } from './events';
import { printable } from './ids';
import { formatLocation, type Location } from './location';

/** An instance or a definition, or the record of one that came from another process. */
type Described = Omit<InstanceInfo, 'id'> & { readonly location?: Location };

/** `store[memory]` */
export function instanceName({ name, paramId }: Described): string {
  return printable(paramId === undefined ? name : `${name}[${paramId}]`);
}

/** `module scope, test/fixtures.ts:12` */
export function scopeAndPlace({ scope, locate, location = locate?.() }: Described): string {
  return `${scope} scope, ${location ? printable(formatLocation(location)) : 'built in'}`;
}

/** `"store[memory]" (module scope, test/fixtures.ts:12)` */
export function describeFixture(fixture: Described): string {
  return `"${instanceName(fixture)}" (${scopeAndPlace(fixture)})`;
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
