// Run by the parent of `node --test`, to get the failures of its hosts into the report as tests that failed.
import { readFileSync } from 'node:fs';
import { it } from 'node:test';
import type { Location } from '../model/location';
import { callFromPlacesOf } from '../runners/node/locations';

const tests = JSON.parse(readFileSync(0, 'utf8')) as { name: string; message: string; location: Location }[];

for (const { name, message, location } of tests) {
  const place = { locate: () => location };
  callFromPlacesOf([place])(place, it, name, () => {
    throw Object.assign(new Error(message), { stack: `Error: ${message}` });
  });
}
