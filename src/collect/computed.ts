import type { Parametrization } from '../declare/annotation';
import { messageOf, UsageError } from '../model/errors';
import type { Settings } from '../model/settings';
import type { Table } from '../model/suite';
import { entryOf, isThenable } from '../model/values';
import { tableOf, type Holder } from './tables';

/** What the user's code threw while `holder` was being collected, as the fault of its tests. */
export function faultFrom(error: unknown, holder: Holder): Error {
  const isOurs = error instanceof UsageError;
  if (isOurs && error.message.includes('\n  at ')) return error;
  const [problem, ...remedy] = isOurs ? error.message.split('\n') : [messageOf(error)];
  const fault = new UsageError(`${holder.title} could not be worked out: ${problem}`, {
    at: holder.locate(),
    remedy: remedy.join('\n'),
  });
  if (!isOurs) fault.cause = error;
  return fault;
}

/** Works out each table once. One whose values come from an async function is empty until `settled` resolves. */
export class Tables {
  readonly #made = new WeakMap<object, Table>();
  readonly #pending: Promise<unknown>[] = [];

  constructor(private readonly settings: Settings) {}

  of(given: Parametrization, holder: Holder, key: object = given): Table {
    return entryOf(this.#made, key, () => {
      const table: Table = { names: [given.names ?? []].flat(), rows: [] };
      const fill = (values: unknown): unknown => Object.assign(table, tableOf(given, values, holder, this.settings));
      const fail = (error: unknown): unknown => Object.assign(table, { fault: faultFrom(error, holder) });
      try {
        const values =
          typeof given.values === 'function' ? given.values({ options: this.settings.options }) : given.values;
        if (isThenable(values)) this.#pending.push(Promise.resolve(values).then(fill).catch(fail));
        else fill(values);
      } catch (error) {
        fail(error);
      }
      return table;
    });
  }

  settled(): Promise<unknown> {
    return Promise.all(this.#pending.splice(0));
  }
}
