import assert from 'node:assert/strict';
import module from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { packageRoot, project } from '../support/project.mjs';

const MAP = Buffer.from('{"version":3,"sources":["source.ts"],"names":[],"mappings":"AAAA"}').toString('base64');
// In two parts, or tools would take this line for the map of this very file.
const MAPPED = 'module.exports = new Error().stack;\n//# source' + `MappingURL=data:application/json;base64,${MAP}`;

async function mappedUnder(t, flags) {
  const { trace } = await project(t, {
    'own.cjs': MAPPED,
    'node_modules/dep/index.js': MAPPED,
    'main.cjs': `require(${JSON.stringify(join(packageRoot, 'dist/platform/source-maps.js'))}).enableSourceMaps();
      for (const name of ['./own.cjs', 'dep']) if (require(name).includes('source.ts')) require('./log.cjs').log(name);`,
  }).run([...flags, 'main.cjs']);
  return trace;
}

it("maps the project's stacks, and those of packages only where Node cannot tell them apart", async (t) => {
  assert.deepEqual(await mappedUnder(t, []), module.setSourceMapsSupport ? ['./own.cjs'] : ['./own.cjs', 'dep']);
});

it('keeps the maps of packages when the user has asked for them', async (t) => {
  assert.deepEqual(await mappedUnder(t, ['--enable-source-maps']), ['./own.cjs', 'dep']);
});
