/** Runs work in the order in which it came, each piece alone, or together with its neighbours that may overlap too. */
export class Turns {
  #lastAlone: Promise<unknown> = Promise.resolve();
  #overlapping: Promise<unknown>[] = [];

  take<T>(work: () => Promise<T>, overlap = false): Promise<T> {
    const before = overlap ? [this.#lastAlone] : [this.#lastAlone, ...this.#overlapping.splice(0)];
    const done = Promise.allSettled(before).then(work);
    if (overlap) this.#overlapping.push(done);
    else this.#lastAlone = done;
    return done;
  }
}
