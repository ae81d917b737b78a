import assert from 'node:assert/strict';
import { suite, test, xfail, type Fixtures } from 'testjig';
import { SignedInvitations, StoredInvitations } from '../src/invitations.mts';
import type { Mailer } from '../src/mailer.mts';
import { InvitationsContract } from './contract.mts';

@suite
export class Stored extends InvitationsContract {
  create(mailer: Mailer) {
    return new StoredInvitations(mailer);
  }
}

@suite
export class Signed extends InvitationsContract {
  create(mailer: Mailer) {
    return new SignedInvitations(mailer, 'a secret');
  }

  /** A known gap, marked for this implementation alone. The test fails when the gap is closed and the mark stays. */
  @xfail('a signed code cannot know that it was used')
  override acceptsACodeOnce(fixtures: Fixtures<InvitationsContract>) {
    return super.acceptsACodeOnce(fixtures);
  }

  @test
  async survivesARestart({ invitations, mailer }: Fixtures<Signed>) {
    const code = await invitations.invite('ann@example.com');
    assert.equal(this.create(mailer).accept(code), 'ann@example.com');
  }
}
