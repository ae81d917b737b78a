import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { chromium, type ViewportSize } from 'playwright-core';
import { fixture, param, scope, type Fixtures, type WithParam } from 'testjig';
import { findProgram } from '../../find-program.mts';
import { pastebin } from '../src/pastebin.mts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'Chromium', 'Google Chrome'];
const USUAL_FOLDERS = [
  '/usr/bin',
  '/Applications/Chromium.app/Contents/MacOS',
  '/Applications/Google Chrome.app/Contents/MacOS',
];

export class Web {
  /** The URL of the app, which all test processes share. */
  @fixture
  @scope('session')
  async *site() {
    await using server = pastebin().listen(0, '127.0.0.1');
    await once(server, 'listening');
    yield `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    server.closeAllConnections();
  }

  /** A browser is slow to start and cannot cross processes, so each process starts one. */
  @fixture
  @scope('worker')
  async *browser({ request }: Fixtures<Web>) {
    await using browser = await chromium.launch({
      executablePath: findProgram(request, NAMES, USUAL_FOLDERS),
      args: ['--disable-gpu', '--disable-quic'],
      // On a signal, Playwright would close the browser before the pages' fixtures have gone down.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
    yield browser;
  }

  /** Every test that needs a page runs once for each size. */
  @fixture({
    params: [
      param({ width: 375, height: 667 }, { id: 'phone' }),
      param({ width: 1280, height: 720 }, { id: 'desktop' }),
    ],
  })
  viewport({ request }: WithParam<ViewportSize>) {
    return request.param;
  }

  /** A new page with no cookies. When its test has failed, a picture of it is kept as an artifact. */
  @fixture
  async *page({ browser, site, viewport, request }: Fixtures<Web>) {
    await using page = await browser.newPage({ baseURL: site, viewport });
    yield page;
    if (request.outcome.status === 'failed') await page.screenshot({ path: request.artifact('page.png') });
  }
}
