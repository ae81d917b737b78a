import assert from 'node:assert/strict';
import type { Page } from 'playwright-core';
import { dependsOn, suite, test, uses, type Fixtures } from 'testjig';
import { Web } from './fixtures.mts';

async function publish(page: Page, text: string): Promise<void> {
  await page.goto('/');
  await page.getByLabel('Text').fill(text);
  await page.getByRole('button', { name: 'Publish' }).click();
  await page.getByRole('article').waitFor();
}

// Each step has a page of its own, as another visitor would. `reads[phone]` gets the link of `publishes[phone]`.
@suite
export class Sharing extends uses(Web) {
  @test
  async publishes({ page }: Fixtures<Sharing>) {
    await publish(page, 'Tea at <b>five</b>');
    assert.equal(await page.getByRole('heading').textContent(), 'Paste');
    return page.url();
  }

  @test
  @dependsOn('publishes')
  async reads({ page, publishes: link }: Fixtures<Sharing>) {
    await page.goto(link);
    assert.equal(await page.getByRole('article').textContent(), 'Tea at <b>five</b>');
  }

  @test
  @dependsOn('publishes', 'reads')
  async deletes({ page, publishes: link }: Fixtures<Sharing>) {
    await page.goto(link);
    await page.getByRole('button', { name: 'Delete' }).click();
    await page.waitForURL('/');
    assert.equal((await page.goto(link))?.status(), 404);
  }
}

@suite
export class Layout extends uses(Web) {
  @test
  async wrapsALongLine({ page, viewport }: Fixtures<Layout>) {
    await publish(page, 'tea'.repeat(100));
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
  }
}
