import { claimsOf, has, ofKind, type Annotation } from '../declare/annotation';
import { UsageError } from '../model/errors';
import type { Options } from '../model/settings';
import type { Marks } from '../model/suite';
import { isThenable } from '../model/values';
import { callUser } from './faults';

export const NO_MARKS: Marks = { labels: new Map() };

const MARKS = ['skip', 'todo', 'only', 'xfail', 'mark', 'timeout', 'retry', 'order', 'lock'] as const;

/** Any promise is truthy, so one that was taken for an answer would decide wrongly in silence. */
export function isTrue(condition: unknown): boolean {
  if (!isThenable(condition)) return Boolean(condition);
  throw new UsageError('One of its conditions is a promise.', {
    remedy: 'Await it before the class, or call request.skip() in a fixture.',
  });
}

/** Lays the marks of one class, method or case over those farther out. The nearest of a kind wins. */
export function withMarks(outer: Marks, annotations: readonly Annotation[], options: Options): Marks {
  const own = ofKind(annotations, ...MARKS);
  if (!own.length) return outer;
  const holds = ({ kind, condition }: { kind: string; condition: unknown }): boolean => {
    const source = (): string => `the condition of its @${kind === 'skip' ? 'skipIf' : kind}`;
    return isTrue(typeof condition === 'function' ? callUser(() => condition({ options }), source) : condition);
  };
  const skip = ofKind(own, 'skip').find(holds);
  const xfail = ofKind(own, 'xfail').find(holds);
  const [todo] = ofKind(own, 'todo');
  const labels = ofKind(own, 'mark').map(({ name, data }) => [name, data] as const);
  const expected = xfail && {
    reason: xfail.reason ?? '',
    strict: xfail.strict ?? true,
    raises: xfail.raises && [xfail.raises].flat(),
  };
  return {
    skip: has(own, 'skip') ? skip && (skip.reason ?? '') : outer.skip,
    xfail: has(own, 'xfail') ? expected : outer.xfail,
    todo: todo ? (todo.reason ?? '') : outer.todo,
    only: has(own, 'only') || outer.only,
    timeout: ofKind(own, 'timeout').at(-1)?.amount ?? outer.timeout,
    retries: ofKind(own, 'retry').at(-1)?.amount ?? outer.retries,
    order: ofKind(own, 'order').at(-1)?.amount ?? outer.order,
    locks: claimsOf(own, outer.locks),
    labels: labels.length ? new Map([...outer.labels, ...labels]) : outer.labels,
  };
}
