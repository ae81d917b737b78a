import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { project } from '../support/project.mjs';
import { ended, failed, fixture, life, reportOf } from './support.mjs';

const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);
const skip = !executablePath && !process.env.REQUIRE_PROGRAMS && 'Chromium is not on the PATH';

const [GUTTER, ROW] = [200, 22];
const [SETUP, UP, TEARDOWN, PASSED, FAILED] = ['#f59e0b', '#cfe0f7', '#9b7bea', '#9fd8b4', '#e5484d'];

const smallRun = [
  ...life(fixture('server', 'session'), [0, 400, 900, 1000], 'host'),
  ...life(fixture('store', 'module', { paramId: 'memory' }), [400, 450, 600, 610], 'worker 0'),
  ...life(fixture('store', 'module', { paramId: 'disk' }), [610, 700], 'worker 0'),
  ended('a.ts::A::places', { lane: 'worker 0', at: 600, duration: 200 }),
  failed('a.ts::A::pays', 'no', { lane: 'worker 0', at: 900, duration: 300 }),
];

it('a timeline that cannot be written is refused before the run', async (t) => {
  const timeline = join(project(t).dir, 'package.json/run.html');
  await assert.rejects(reportOf([], { timeline }), { name: 'UsageError', message: /cannot be written/ });
});

it('a timeline is never written over a test file', async (t) => {
  const { dir, read } = project(t, { 'a.test.ts': 'mine' });
  await assert.rejects(reportOf([], { timeline: join(dir, 'a.test.ts') }), /does not end in \.html/);
  assert.equal(read('a.test.ts'), 'mine');
});

describe('the timeline in Chromium', { skip }, () => {
  let browser;
  before(async () => {
    assert.ok(executablePath, 'REQUIRE_PROGRAMS is set, and Chromium is not on the PATH');
    browser = await chromium.launch({ executablePath });
  });
  after(() => browser?.close());

  /** Places on the chart are a line, counted from the first lane's heading, and a share of the width. */
  async function open(t, records) {
    const timeline = join(project(t).dir, 'new folder/run.html');
    await reportOf(records, { timeline, verbosity: -1 });
    const page = await browser.newPage({ viewport: { width: 1248, height: 700 } });
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
    t.after(() => page.close().then(() => assert.deepEqual(problems, [])));
    await page.goto(pathToFileURL(timeline).href);
    const canvas = page.locator('canvas');
    const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame));
    const place = (line, share) => ({ x: GUTTER + share * 1000, y: (line + 1.5) * ROW });
    await drawn();
    return {
      page,
      canvas,
      place,
      textOf: (selector) => drawn().then(() => page.textContent(selector)),
      tipAt: (line, share) => canvas.hover({ position: place(line, share) }).then(() => page.textContent('#tip')),
      colorAt: (line, share) =>
        canvas.evaluate(
          (element, { x, y }) => {
            const [red, green, blue] = element.getContext('2d').getImageData(x, y + 7, 1, 1).data;
            return `#${((red << 16) | (green << 8) | blue).toString(16)}`;
          },
          place(line, share),
        ),
    };
  }

  it("draws an instance's set-up, life and teardown in the lane of its process", async (t) => {
    const { colorAt, tipAt, textOf } = await open(t, smallRun);
    const places = [
      [1, 0.2],
      [1, 0.6],
      [1, 0.95],
      [4, 0.55],
      [4, 0.85],
    ];
    assert.deepEqual(await Promise.all(places.map((at) => colorAt(...at))), [SETUP, UP, TEARDOWN, PASSED, FAILED]);
    assert.equal(
      await tipAt(1, 0.5),
      'server\nsession scope, fixtures.ts:3\nset-up 400 ms, up 500 ms, teardown 100 ms',
    );
    assert.match(await tipAt(3, 0.8), /^store\[disk\]\n[^]*never torn down$/);
    assert.equal(await textOf('#totals'), '2 tests, 3 set-ups, 2 processes, 1.00 s');
  });

  it('lists the costliest fixtures first, and shows one alone when it is clicked', async (t) => {
    const { page, tipAt } = await open(t, smallRun);
    assert.deepEqual(await page.locator('td:nth-child(odd)').allTextContents(), [
      'server',
      '1',
      '100 ms',
      'store',
      '2',
      '10 ms',
    ]);
    await page.getByRole('button', { name: 'store' }).click();
    assert.match(await tipAt(2, 0.5), /^store\[memory\]/);
  });

  it('zooms and moves', async (t) => {
    const { page, canvas, place, textOf, tipAt } = await open(t, smallRun);
    await canvas.dblclick({ position: place(4, 0.5) });
    assert.equal(await textOf('#range'), '240 ms shown');
    await canvas.dragTo(canvas, { sourcePosition: place(4, 0.9), targetPosition: place(4, 0.1) });
    assert.match(await tipAt(4, 0.5), /pays\nfailed in 300 ms/);
    await page.getByRole('button', { name: 'Whole run' }).click();
    await canvas.hover();
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, -200);
    await page.getByText('368 ms shown').waitFor();
  });

  it('shows the one failure among 20,000 tests, and its neighbours after zooming in', async (t) => {
    const records = Array.from({ length: 20_000 }, (_, at) => [
      ...life(fixture('cart', 'function'), [at, at + 0.2, at + 0.8, at + 1]),
      ended(`a.ts::A::t${at}`, { at: at + 1, duration: 1, status: at === 10_000 ? 'failed' : 'passed' }),
    ]).flat();
    const { canvas, colorAt, place, textOf, tipAt } = await open(t, records);
    assert.deepEqual([await colorAt(2, 0.25), await colorAt(2, 0.5)], [PASSED, FAILED]);
    await canvas.dblclick({ position: place(2, 0.5) });
    assert.equal(await textOf('#range'), '1.2 ms shown');
    assert.match(await tipAt(2, 0.97), /^a\.ts::A::t10001\n/);
  });

  it('keeps names as text', async (t) => {
    const name = `</script><img src=x onerror=alert(1)><!--$&'"`;
    const { page, tipAt } = await open(t, life(fixture(name, 'class', { paramId: name }), [0, 1, 2, 3], name));
    assert.equal((await tipAt(1, 0.5)).split('\n')[0], `${name}[${name}]`);
    assert.deepEqual([await page.textContent('td'), await page.locator('img').count()], [name, 0]);
  });

  it('opens for a run in which nothing happened', async (t) => {
    assert.equal(await (await open(t, [])).textOf('#totals'), '0 tests, 0 set-ups, 0 processes, 0.00 ms');
  });
});
