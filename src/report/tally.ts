import type { ReportRecord, Status } from './records';
import type { Paint, Style } from './terminal';
import { counted } from './text';

/** The counts of a run so far. */
export class Tally {
  readonly #ended: Record<Status, number> = { passed: 0, failed: 0, skipped: 0, todo: 0 };
  readonly #deselectedIn = new Map<string, number>();
  #flaky = 0;
  #errors = 0;
  #deselected = 0;
  #planned = 0;
  #plannedEnded = 0;
  #plans = 0;
  #awaitedPlans = 0;
  #percent = 0;

  report(record: ReportRecord): void {
    if (record.type === 'test-end') {
      this.#ended[record.status]++;
      if (!record.unplanned) this.#plannedEnded++;
      if (record.attempts && record.status === 'passed') this.#flaky++;
    } else if (record.type === 'failure') {
      this.#errors++;
    } else if (record.type === 'planned') {
      this.#planned += record.tests;
      this.#deselected += record.deselected ?? 0;
      this.#plans++;
      this.#awaitedPlans = Math.max(record.awaited ?? 0, 0);
    } else if (record.type === 'deselected') {
      this.#deselectedIn.set(record.file, record.tests);
    }
  }

  /** Plans that are still to come are taken to be as large as the others. It never goes back. */
  get percent(): number | undefined {
    if (this.#planned === 0) return undefined;
    const total = (this.#planned / this.#plans) * this.#awaitedPlans + this.#planned;
    return (this.#percent = Math.max(this.#percent, Math.min(100, Math.floor((100 * this.#plannedEnded) / total))));
  }

  /** `4 passed, 1 failed`. Nothing passes in a dry run, so there it is `4 planned`. */
  summary(paint: Paint, dry?: boolean): string {
    const { passed, failed, skipped, todo } = this.#ended;
    const part = (count: number, style: Style, text: string): string[] =>
      count > 0 ? [paint(['bold', style], text)] : [];
    const notRun = this.#planned - this.#plannedEnded;
    const deselected = [...this.#deselectedIn.values()].reduce((sum, tests) => sum + tests, this.#deselected);
    return [
      ...(passed + failed + skipped + todo === 0 ? [paint(['bold', 'yellow'], 'no tests ran')] : []),
      ...part(
        passed,
        'green',
        `${passed} ${dry ? 'planned' : 'passed'}${this.#flaky ? ` (${this.#flaky} flaky)` : ''}`,
      ),
      ...part(failed, 'red', `${failed} failed`),
      ...part(this.#errors, 'red', counted(this.#errors, 'error')),
      ...part(skipped, 'yellow', `${skipped} skipped`),
      ...part(todo, 'yellow', `${todo} todo`),
      ...part(notRun, 'yellow', `${notRun} not run`),
      ...part(deselected, 'dim', `${deselected} deselected`),
    ].join(', ');
  }
}
