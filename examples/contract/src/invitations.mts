import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import { now } from './clock.mts';
import type { Mailer } from './mailer.mts';

const LIFETIME_MS = 24 * 60 * 60 * 1000;

export interface Invitations {
  /** Mails a code to the address, and gives that code. */
  invite(email: string): Promise<string>;
  /** Gives the address that the code was made for, or nothing when the code is not valid. */
  accept(code: string): string | undefined;
}

/** Remembers each code that it has given out. */
export class StoredInvitations implements Invitations {
  private readonly open = new Map<string, { email: string; expires: number }>();

  constructor(private readonly mailer: Mailer) {}

  async invite(email: string): Promise<string> {
    const code = randomUUID();
    await this.mailer.send(email, `Your code is ${code}`);
    this.open.set(code, { email, expires: now() + LIFETIME_MS });
    return code;
  }

  accept(code: string): string | undefined {
    const invitation = this.open.get(code);
    this.open.delete(code);
    return invitation && now() < invitation.expires ? invitation.email : undefined;
  }
}

/** Remembers nothing: a code holds its own facts, and a signature. */
export class SignedInvitations implements Invitations {
  constructor(
    private readonly mailer: Mailer,
    private readonly secret: string,
  ) {}

  async invite(email: string): Promise<string> {
    const code = this.signed(`${Buffer.from(email).toString('base64url')}.${now() + LIFETIME_MS}`);
    await this.mailer.send(email, `Your code is ${code}`);
    return code;
  }

  accept(code: string): string | undefined {
    const [email = '', expires] = code.split('.');
    const [given, genuine] = [Buffer.from(code), Buffer.from(this.signed(`${email}.${expires}`))];
    const isGenuine = given.length === genuine.length && timingSafeEqual(given, genuine);
    return isGenuine && now() < Number(expires) ? Buffer.from(email, 'base64url').toString() : undefined;
  }

  private signed(facts: string): string {
    return `${facts}.${createHmac('sha256', this.secret).update(facts).digest('base64url')}`;
  }
}
