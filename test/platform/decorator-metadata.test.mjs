import assert from 'node:assert/strict';
import { it } from 'node:test';
import { prepareMetadata, recordedParameterTypes } from '../../dist/platform/decorator-metadata.js';

it('adds the two globals that Node lacks, and records the types of parameters', () => {
  assert.deepEqual([Symbol.metadata, Reflect.metadata], [undefined, undefined]);
  prepareMetadata();
  const target = {};
  Reflect.metadata('design:paramtypes', [Date])(target, 'method');
  assert.equal(typeof Symbol.metadata, 'symbol');
  assert.deepEqual(recordedParameterTypes(target, 'method'), [Date]);
});
