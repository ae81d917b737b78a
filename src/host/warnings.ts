import { describeFixture } from '../model/failure';
import type { Definition } from '../model/suite';

export function perProcess(definition: Definition, why: string): string {
  return (
    `The fixture ${describeFixture(definition)} is set up once per process, not once per run, because ${why}.\n` +
    "Yield plain data, such as a URL, from a class that its module exports; or say @scope('worker'); or run testjig, " +
    'where all files share one process.'
  );
}

export function changedCopy(definition: Definition): string {
  return (
    `A test or fixture has changed the value of ${describeFixture(definition)}. Each process has a copy of its own, so no ` +
    'other sees the change.\nKeep shared state in the service that the fixture starts, or give it a narrower scope.'
  );
}

export function noHost(definition: Definition): string {
  return (
    `The fixture ${describeFixture(definition)} is set up once per file, not once per run, because this run has ` +
    'no host.\nStart it with node --require testjig/register --test. The runner does not load what --import names.'
  );
}
