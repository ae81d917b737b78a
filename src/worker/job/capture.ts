/** How many characters of one test's output are kept. The end says more about a failure than the start. */
const LIMIT = 1_000_000;

/** The end of what was written. */
interface Tail {
  text: string;
  dropped: number;
}

/** Keeps what is written to stdout and stderr for the tests that are running. */
export class OutputCapture {
  readonly #kept = new Map<unknown, Tail>();
  /** What was written while no test was running. */
  #outside: Tail = { text: '', dropped: 0 };

  /** What was written just before, by its hooks for one, counts as the test's. */
  begin(test: unknown): void {
    this.#kept.set(test, this.#takeOutside());
  }

  /** Gives what was written since `begin`, and stops keeping it. */
  take(test: unknown): string {
    const kept = this.#kept.get(test);
    this.#kept.delete(test);
    return kept ? textOf(kept) : '';
  }

  takeOutside(): string {
    return textOf(this.#takeOutside());
  }

  #takeOutside(): Tail {
    const kept = this.#outside;
    this.#outside = { text: '', dropped: 0 };
    return kept;
  }

  add(text: string): void {
    for (const kept of this.#kept.size > 0 ? this.#kept.values() : [this.#outside]) {
      kept.text += text;
      if (kept.text.length < 2 * LIMIT) continue;
      kept.dropped += kept.text.length - LIMIT;
      kept.text = kept.text.slice(-LIMIT);
    }
  }
}

function textOf({ text, dropped }: Tail): string {
  const lost = dropped + Math.max(0, text.length - LIMIT);
  return lost === 0 ? text : `(${lost} earlier characters are not shown)\n${text.slice(-LIMIT)}`;
}
