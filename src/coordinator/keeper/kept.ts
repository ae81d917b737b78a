import type { CopiedInput, Opened, OptionValues } from '../../host/protocol';
import type { Reference } from '../../host/reference';
import { compile, needsCompiling } from '../../loader/compile';
import { tryTo } from '../../model/errors';
import type { Inputs } from '../../model/inputs';
import { formatOf, textOf } from '../../platform/files';
import { declaresWarm } from './declared';
import type { Provenance } from './provenance';
import type { WarmHost } from './warm-host';

/** One instance of a warm fixture, in one of the keeper's hosts. */
export class Kept {
  /** What it was given, early or late. */
  readonly needs = new Set<Kept>();
  /** Of the fixtures that were given its live value. New code for one of them needs a new process, and so a new value. */
  readonly companions = new Map<string, Provenance>();
  /** Set when it must not serve another run. It is empty where no word about that is due. */
  whyNotKept: string | undefined;

  constructor(
    readonly id: number,
    /** Names its fixture, and with `family` also its param and what it was given. */
    readonly fixture: string,
    readonly family: string,
    readonly name: string,
    readonly reference: Reference,
    readonly host: WarmHost,
    /** The host's latest answer, with the id that it has there. */
    public opened: Opened,
    readonly provenance: Provenance,
  ) {}

  /** Its value cannot be copied, so whatever is given it has to be in the same host. */
  get isLive(): boolean {
    return this.opened.notPlain !== undefined;
  }

  get asCopy(): CopiedInput {
    return { key: this.id, value: this.opened.value!, env: this.#envWithNeeds() };
  }

  async inputsByNow(): Promise<Inputs | undefined> {
    return (await this.host.call('inputsOf', [this.opened.id]))?.[0];
  }

  /** It may go on loading and reading after its set-up, as a server does for each request. */
  async noteLateInputs(): Promise<void> {
    const askedAt = Date.now();
    const [inputs, options] = await Promise.all([this.inputsByNow(), this.host.call('optionsReadBy', this.opened.id)]);
    if (inputs) this.provenance.extend(inputs, options ?? {}, askedAt, [...this.host.loaded.values()]);
  }

  whyStale(options: OptionValues): string | undefined {
    if (this.host.isDead) return 'its process has died';
    const own = this.whyNotKept ?? this.provenance.whyStale(options);
    if (own !== undefined) return own;
    for (const companion of this.companions.values()) {
      const [file] = companion.changedCode();
      if (file) return `it passes a live value on, and ${companion.describeChange(file)}`;
    }
    return undefined;
  }

  /** Whether its declaration has been removed, or has another scope now. A file that does not compile is still being edited. */
  isUndeclared(): boolean {
    const { file } = this.reference;
    if (!this.provenance.changedFiles().includes(file)) return false;
    const text = textOf(file);
    if (text === undefined) return true;
    if (needsCompiling(file) && !tryTo(() => compile(text, file, formatOf(file)))) return false;
    return !declaresWarm(text, this.reference);
  }

  #envWithNeeds(): Opened['env'] {
    return [...[...this.needs].flatMap((need) => need.#envWithNeeds()), ...this.opened.env];
  }
}
