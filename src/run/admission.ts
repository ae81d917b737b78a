import type { Case, FixtureNode } from '../model/case';
import { paramIdentity } from '../model/identity';
import { toJson } from '../platform/json';
import { Changes, type Task } from './task';

/** Lets cases start in the order in which they came, each once it can take no instance away from a running one. */
export class Admission {
  readonly running: Case[] = [];
  readonly #changes = new Changes();
  #tickets = 0;
  #serving = 0;

  /** `prepare` runs when its turn has come, before the next case is let in. Call `leave` even when this throws. */
  *enter(testCase: Case, prepare: () => Task): Task {
    const ticket = this.#tickets++;
    try {
      if (ticket !== this.#serving || this.running.length) {
        yield* this.#changes.until(() => ticket === this.#serving && this.#hasRoomFor(testCase));
      }
      this.running.push(testCase);
      yield* prepare();
    } finally {
      this.#serving++;
      this.#changes.announce();
    }
  }

  leave(testCase: Case): void {
    const at = this.running.indexOf(testCase);
    if (at >= 0) this.running.splice(at, 1);
    this.#changes.announce();
  }

  /** A runner may start more of a suite's cases at a time than the suite allows. */
  #hasRoomFor(testCase: Case): boolean {
    const { suite } = testCase.test;
    const isFull =
      !suite.standalone && this.running.filter(({ test }) => test.suite === suite).length >= suite.concurrency;
    return !isFull && this.running.every((other) => mayOverlap(testCase, other));
  }

  idle(): Task {
    return this.#changes.until(() => !this.running.length && this.#serving === this.#tickets);
  }
}

function mayOverlap(a: Case, b: Case): boolean {
  const [mine, theirs] = [a.test.suite, b.test.suite];
  if (!mine.standalone && !theirs.standalone && mine !== theirs) return false;
  return a.graph!.nodes.every((node) => {
    const twin =
      node.definition.scope !== 'function' && b.graph!.nodes.find(({ definition }) => definition === node.definition);
    return !twin || instanceKey(a, node) === instanceKey(b, twin);
  });
}

function instanceKey(testCase: Case, { definition, needs }: FixtureNode): string {
  const param = testCase.paramOf(definition);
  const owner = definition.scope === 'class' ? testCase.suiteName : definition.scope === 'module' ? testCase.file : '';
  return toJson([owner, param && paramIdentity(param), needs.map((need) => need.definition.id)]);
}
