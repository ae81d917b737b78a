import type { CaseInfo, CaseResult, InstanceInfo, RunEvent } from '../model/events';
import { lazy } from '../platform/lazy';
import type { Blocker } from '../model/lock';
import { now } from '../platform/timers';
import { failureRecord, fixtureRecord } from './error-record';
import type { Lane, Needs, ReportRecord, TestEnd } from './records';
import { LockWaits } from './waits';

const previews = lazy(() => require('../model/preview') as typeof import('../model/preview'));

export interface RecorderOptions {
  readonly lane: Lane;
  readonly needs: Needs;
  send(record: ReportRecord): void;
}

interface Running {
  readonly id: string;
  readonly start: number;
  /** How many function fixtures had been set up before it. */
  readonly firstFixture: number;
  readonly inherited: readonly InstanceInfo[];
  bodyStart: number;
  bodyDuration: number;
  waits?: LockWaits;
}

/** The engine keeps a test's own `request` as an instance, but nobody thinks of it as a fixture. */
const isFixture = ({ name, locate }: InstanceInfo): boolean => name !== 'request' || locate !== undefined;

/** A listener for the engine of one process, which turns its events into records. */
export function recorder({ lane, needs, send }: RecorderOptions): (event: RunEvent) => void {
  const running = new Map<CaseInfo, Running>();
  const wide = new Map<number, InstanceInfo>();
  // Function fixtures are down by the time that their case ends, so these are kept until then.
  let narrow: InstanceInfo[] = [];

  function start(info: CaseInfo, inherited: readonly InstanceInfo[] = []): void {
    const location = needs.startLocations ? info.locate() : undefined;
    const at = now();
    const { id } = info;
    running.set(info, { id, start: at, firstFixture: narrow.length, inherited, bodyStart: at, bodyDuration: 0 });
    send({ type: 'test-start', lane, at, id, file: info.file, suites: [info.suiteName], name: info.name, location });
  }

  function wait(info: CaseInfo, blocker: Blocker | undefined): void {
    const run = running.get(info);
    if (run) (run.waits ??= new LockWaits()).note(blocker);
  }

  function startBody(info: CaseInfo): void {
    const { id, file, suiteName, name } = info;
    if (needs.instances) send({ type: 'body-start', lane, at: now(), id, file, suites: [suiteName], name });
    const run = running.get(info);
    if (run) run.bodyStart = now();
  }

  function endBody(info: CaseInfo): void {
    const run = running.get(info);
    if (run) run.bodyDuration += now() - run.bodyStart;
  }

  function end(
    info: CaseInfo,
    { status, failures, reason, notes, attempts, evidence }: CaseResult,
    hosted: readonly InstanceInfo[] = [],
  ): void {
    const at = now();
    const run = running.get(info);
    const record: { -readonly [Key in keyof TestEnd]: TestEnd[Key] } = {
      type: 'test-end',
      lane,
      at,
      id: run?.id ?? info.id,
      file: info.file,
      suites: [info.suiteName],
      name: info.name,
      status,
      duration: at - (run?.start ?? at),
      bodyDuration: run?.bodyDuration ?? 0,
    };
    const failed = status === 'failed';
    if (reason !== undefined) record.reason = reason;
    if (notes.length > 0) record.notes = notes;
    if (run?.waits) record.waits = run.waits.all;
    if (attempts > 1) record.attempts = attempts;
    if (evidence) Object.assign(record, evidence);
    if (failures.length > 0) record.failures = failures.map(failureRecord);
    if (failed || needs.locations) record.location = info.locate();
    if (failed) {
      record.params = Object.fromEntries(
        Object.entries(info.params).map(([name, value]) => [name, previews().previewOf(value, name)]),
      );
      const own = run ? [...run.inherited.filter(isFixture), ...narrow.slice(run.firstFixture)] : [];
      record.fixtures = [...hosted, ...wide.values(), ...own].map(fixtureRecord);
    }
    running.delete(info);
    if (running.size === 0) narrow = [];
    send(record);
  }

  function track(event: Extract<RunEvent, { instance: InstanceInfo }>): void {
    const { type, instance } = event;
    if (!isFixture(instance)) return;
    const failed = 'failed' in event && event.failed;
    if (type === 'setup-end' && !failed) {
      if (instance.scope === 'function') narrow.push(instance);
      else wide.set(instance.id, instance);
    } else if (type === 'teardown-end') wide.delete(instance.id);
    if (!needs.instances) return;
    // The clock is read so that finding the fixture's place, which reads its source, is no part of its time.
    const ended = type.endsWith('end') ? now() : undefined;
    const fixture = fixtureRecord(instance);
    send({ type, lane, at: ended ?? now(), instance: instance.id, fixture, ...(failed && { failed }) });
  }

  return (event) => {
    switch (event.type) {
      case 'case-start':
        return start(event.case, event.inherited);
      case 'case-end':
        return end(event.case, event.result, event.hosted);
      case 'wait':
        return wait(event.case, event.blocker);
      case 'body-start':
        return startBody(event.case);
      case 'body-end':
        return endBody(event.case);
      case 'failure':
        return send({ type: 'failure', failure: failureRecord(event.failure) });
      case 'note':
      case 'warning':
        return send({ type: event.type, text: event.text });
      default:
        return track(event);
    }
  };
}
