import assert from 'node:assert/strict';
import { fixture, test, type Fixtures } from 'testjig';
import * as clock from '../src/clock.mts';
import type { Invitations } from '../src/invitations.mts';
import { Mailer } from '../src/mailer.mts';

/** What every implementation must do. Without `@suite`, these tests run only in the classes that inherit them. */
export abstract class InvitationsContract {
  abstract create(mailer: Mailer): Invitations;

  /** A `Mailer` whose methods are mocks, so nothing is sent. */
  @fixture
  mailer({ mock }: Fixtures<InvitationsContract>) {
    return mock.object(Mailer);
  }

  @fixture
  invitations({ mailer }: Fixtures<InvitationsContract>) {
    return this.create(mailer);
  }

  @test
  async mailsTheCode({ invitations, mock }: Fixtures<InvitationsContract>) {
    const code = await invitations.invite('ann@example.com');
    assert.deepEqual(mock.calls, [{ name: 'send', arguments: ['ann@example.com', `Your code is ${code}`] }]);
  }

  @test
  async failsWhenTheMailDoes({ invitations, mailer }: Fixtures<InvitationsContract>) {
    mailer.send.mock.mockImplementation(() => Promise.reject(new Error('Mailbox full')));
    await assert.rejects(invitations.invite('ann@example.com'), /Mailbox full/);
  }

  @test
  async acceptsOnlyItsOwnCodes({ invitations }: Fixtures<InvitationsContract>) {
    const code = await invitations.invite('ann@example.com');
    assert.equal(invitations.accept(`x${code.slice(1)}`), undefined);
    assert.equal(invitations.accept(code), 'ann@example.com');
  }

  @test
  async acceptsACodeOnce({ invitations }: Fixtures<InvitationsContract>) {
    const code = await invitations.invite('ann@example.com');
    invitations.accept(code);
    assert.equal(invitations.accept(code), undefined);
  }

  /** The implementations say `import { now }`, and still see the patch. */
  @test
  async expiresAfterADay({ invitations, monkeypatch }: Fixtures<InvitationsContract>) {
    monkeypatch.set(clock, 'now', () => Date.parse('2030-01-01T12:00Z'));
    const [ann, bob] = [await invitations.invite('ann@example.com'), await invitations.invite('bob@example.com')];

    monkeypatch.set(clock, 'now', () => Date.parse('2030-01-02T11:59Z'));
    assert.equal(invitations.accept(ann), 'ann@example.com');

    monkeypatch.set(clock, 'now', () => Date.parse('2030-01-02T12:00Z'));
    assert.equal(invitations.accept(bob), undefined);
  }
}
