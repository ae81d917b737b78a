import type { Listed } from '../../report/listings/inventory';
import { listingText, type Listing } from '../../report/listings/listing';
import { paintFor } from '../../report/terminal';
import type { TestIdentity } from '../../report/records';
import { checkNames, type Serving } from './serve';

/** Sends what `--collect-only`, `--fixtures` or `--graph` prints. */
export async function list(listing: Listing, serving: Serving): Promise<void> {
  const { client, planned } = serving;
  const listsTests = listing === '--collect-only';
  const { plain, plainDeselected } = await plainTests(serving);
  const late = await serving.planMore();
  const schedule = {
    ...planned,
    cases: [...planned.cases, ...late.cases],
    collected: planned.collected + late.collected,
  };
  const text = listingText(
    listing,
    { schedule, collector: schedule.project.collector, plain, plainDeselected },
    paintFor(process.stdout),
  );
  client.send({ type: 'listing', text, isEmpty: listsTests && schedule.cases.length + plain.length === 0 });
}

/** Declares them to node:test, which calls their `describe` functions, and leaves every one out. */
async function plainTests(serving: Serving): Promise<Required<Pick<Listed, 'plain' | 'plainDeselected'>>> {
  const { selector, driver } = serving;
  const plain: Omit<TestIdentity, 'id'>[] = [];
  let plainDeselected = 0;
  for (const file of selector.plainFiles) {
    const met: string[] = [];
    await driver.visit({ file, plain: true, cases: [] }, (path) => {
      met.push(path.join('::'));
      if (selector.keepsPlain(file, met.at(-1)!)) plain.push({ file, suites: path.slice(0, -1), name: path.at(-1)! });
      else plainDeselected++;
      return false;
    });
    checkNames(file, met, serving);
  }
  return { plain, plainDeselected };
}
