import { instanceName, scopeAndPlace } from '../../model/failure';
import { printable } from '../../model/ids';
import { width } from '../../model/scope';
import { entryOf } from '../../model/values';
import type { Cost, Life } from '../lives';
import { describeBlocker, titleOf } from '../names';
import type { Lane, TestEnd } from '../records';

/**
 * Times are milliseconds from the start of the run. A test has no set-up or teardown of its own, and its `state` is its
 * status. It is a tuple because a page may hold a hundred thousand.
 */
type Bar = [start: number, up: number, down: number, end: number, label: string, state: string];

/** The tests of a lane, their waits for locks, or the instances of one fixture. Bars that overlap go on separate tracks. */
interface ChartRow {
  /** An index into the chart's `fixtures`; missing for the tests and their waits. */
  readonly fixture?: number;
  readonly waits?: boolean;
  readonly tracks: Bar[][];
}

/** All that page.js draws. */
export interface Chart {
  readonly duration: number;
  readonly tests: number;
  readonly fixtures: readonly (Omit<Cost, 'fixture'> & { name: string; scope: string; place: string })[];
  readonly lanes: readonly { name: string; rows: ChartRow[] }[];
}

export function chartOf(lives: readonly Life[], costs: readonly Cost[], tests: readonly TestEnd[]): Chart {
  const lanes = new Map<Lane, { start: number; end: number; tests: TestEnd[]; lives: Map<Cost, Life[]> }>();
  function laneOf(name: Lane, start: number, end: number) {
    const lane = entryOf(lanes, name, () => ({ start, end, tests: [], lives: new Map() }));
    return Object.assign(lane, { start: Math.min(lane.start, start), end: Math.max(lane.end, end) });
  }
  for (const test of tests) laneOf(test.lane, test.at - test.duration, test.at).tests.push(test);
  for (const life of lives) {
    const last = life.teardownEnd ?? life.teardownStart ?? life.setUpEnd ?? life.setUpStart;
    entryOf(laneOf(life.lane, life.setUpStart, last).lives, life.cost, () => []).push(life);
  }

  const origin = [...lanes.values()].reduce((first, { start }) => Math.min(first, start), Infinity);
  const since = (at: number): number => Math.round((at - origin) * 1000) / 1000;
  const indexes = new Map(costs.map((cost, index) => [cost, index]));
  return {
    duration: [...lanes.values()].reduce((last, { end }) => Math.max(last, since(end)), 0),
    tests: tests.length,
    fixtures: costs.map(({ fixture, ...cost }) => ({
      ...cost,
      name: instanceName(fixture),
      scope: fixture.scope,
      place: scopeAndPlace(fixture),
    })),
    lanes: [...lanes]
      .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
      .map(([name, lane]) => ({
        name: printable(name),
        rows: [
          ...[...lane.lives]
            .sort(([a], [b]) => width(b.fixture.scope) - width(a.fixture.scope))
            .map(([cost, ofCost]) => ({
              fixture: indexes.get(cost),
              tracks: onTracks(ofCost.map((life) => lifeBar(life, lane.end, since))),
            })),
          ...waitRows(lane.tests, since),
          { tracks: onTracks(lane.tests.map((test) => testBar(test, since))) },
        ],
      })),
  };
}

/** A step that never ended lasts for as long as its process was heard from. */
function lifeBar(life: Life, laneEnd: number, since: (at: number) => number): Bar {
  const { setUpStart, setUpEnd = laneEnd, teardownStart, teardownEnd, failed, fixture } = life;
  const state = failed ? `${failed} failed` : teardownEnd === undefined ? 'never torn down' : '';
  // A set-up that failed leaves nothing up, so without clean-ups to run its bar ends there.
  const down = teardownStart ?? (failed ? setUpEnd : laneEnd);
  const end = teardownEnd ?? (teardownStart === undefined ? down : laneEnd);
  return [since(setUpStart), since(setUpEnd), since(down), since(end), instanceName(fixture), state];
}

function testBar(test: TestEnd, since: (at: number) => number): Bar {
  const [start, end] = [since(test.waits?.at(-1)?.to ?? test.at - test.duration), since(test.at)];
  return [start, start, end, end, titleOf(test), test.status];
}

function waitRows(tests: readonly TestEnd[], since: (at: number) => number): ChartRow[] {
  const bars = tests.flatMap((test) =>
    (test.waits ?? []).map((wait): Bar => {
      const [start, end] = [since(wait.from), since(wait.to)];
      return [start, start, end, end, `${titleOf(test)} waits for ${describeBlocker(wait)}`, 'waiting'];
    }),
  );
  return bars.length > 0 ? [{ waits: true, tracks: onTracks(bars) }] : [];
}

function onTracks(bars: Bar[]): Bar[][] {
  const tracks: Bar[][] = [];
  for (const bar of bars.sort((a, b) => a[0] - b[0])) {
    const free = tracks.find((track) => track.at(-1)![3] <= bar[0]);
    if (free) free.push(bar);
    else tracks.push([bar]);
  }
  return tracks;
}
