import { readable } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, suite, test } from 'testjig';
import { forgottenSuites } from '../../dist/collect/forgotten.js';
import { declaredClasses } from '../../dist/declare/registry.js';

/* oxlint-disable no-unused-vars -- that nothing uses them is the point */
class Forgotten {
  @test runs() {}
}
class OnlyFixtures {
  @fixture db() {}
}
class Lends {
  @test lent() {}
}
@suite
class Borrows extends Lends {}
class AddsToASuite extends Borrows {
  @test added() {}
}
export class Exported {
  @test exported() {}
}
class BaseOfExported {
  @test inherited() {}
}
export class Heir extends BaseOfExported {}
class BaseOfForgotten {
  @test lost() {}
}
class ForgottenHeir extends BaseOfForgotten {}

it('names each class whose tests would never run', () => {
  assert.deepEqual(
    forgottenSuites(declaredClasses()).map(({ message }) => readable(message).split('\n', 2).join('')),
    [
      'Forgotten has @test methods, but is not a @suite, so they never run.  at <Forgotten>',
      'AddsToASuite has @test methods, but is not a @suite, so they never run.  at <AddsToASuite>',
      'ForgottenHeir has @test methods, but is not a @suite, so they never run.  at <ForgottenHeir>',
    ],
  );
});
