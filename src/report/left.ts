import type { InstanceInfo } from '../model/events';
import { describeFixture } from '../model/failure';

/** A line for each instance that will not be torn down, the last to come up first. */
export function describeLeft(instances: readonly InstanceInfo[]): string {
  return instances
    .toReversed()
    .map((instance) => `Not torn down: ${describeFixture(instance)}\n`)
    .join('');
}
