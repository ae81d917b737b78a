import { unpainted, type Paint } from '../terminal';
import { collectedLines } from './collected';
import { fixtureLines } from './fixtures';
import { graphLines } from './graph';
import type { Listed } from './inventory';

const LISTINGS = { '--collect-only': collectedLines, '--fixtures': fixtureLines, '--graph': graphLines };

export type Listing = keyof typeof LISTINGS;

/** What a flag that looks at the plan prints. No fixture and no test runs. */
export function listingText(listing: Listing, listed: Listed, paint: Paint = unpainted): string {
  return `${LISTINGS[listing](listed, paint).join('\n')}\n`;
}
