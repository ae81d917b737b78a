// Gathers what explains a failure. Nothing here is loaded or run for a test that passes.
import type { Evidence } from '../model/evidence';
import { previewAs } from '../model/preview';
import { isSecret } from '../model/secrets';
import { NativePromise } from '../platform/promises';
import { setImmediate } from '../platform/timers';
import type { Attempt } from './attempt';
import type { Environment } from './environment';
import { valueOf, type Instance } from './instance';
import { awaited, type Task } from './task';

/** The other built-ins are tools, whose insides explain nothing. */
const BUILTINS_WITH_DATA = new Set(['options', 'worker']);

/** Call it before the teardown, which may empty or close the values. Params have their own place in a report. */
export function givenTo(attempt: Attempt): string[] {
  const { graph, test } = attempt.testCase;
  return graph!.inputs.flatMap((input, at) => {
    if (input.kind !== 'fixture' && input.kind !== 'result') return [];
    const definition = input.kind === 'fixture' ? input.node.definition : undefined;
    if (definition?.maker.kind === 'builtin' && !BUILTINS_WITH_DATA.has(definition.name)) return [];
    const [label, value] = [test.signature.asks[at]!.name, valueOf(attempt.sourceOf(input))];
    // Through `ref()` or by type, a fixture arrives under another name than its own.
    return previewAs(label, value, definition && isSecret(definition.name, value) ? definition.name : label);
  });
}

/** What these instances, here or in a host, have logged from `since` on, and the artifacts that they have. */
export function* evidenceOfAll(
  instances: readonly Instance[],
  since: number,
  environment: Environment,
): Task<Evidence> {
  const asked = instances.map(({ hosted }) => hosted?.evidence(since));
  // What a child wrote may still be in its pipe. Twice, because the first turn may come before the loop has polled.
  if (instances.some(({ log }) => log?.hasStreams))
    yield* awaited(new NativePromise((done) => setImmediate(() => setImmediate(done))));
  const parts: Evidence[] = [];
  for (const [at, instance] of instances.entries())
    parts.push((yield* awaited(asked[at])) ?? evidenceOf(instance, since, environment));
  return joined(parts);
}

/** A set-up that failed is shown with its own log, also to the tests that come after it. */
export function evidenceOf(instance: Instance, since: number, environment: Environment): Evidence {
  const { log, artifactFolders = [], definition, state } = instance;
  const excerpt = log?.excerpt(definition.locate ? definition.name : 'test', state === 'failed' ? 0 : since);
  const artifacts = [...artifactFolders].flatMap((folder) => environment.artifacts().filesIn(folder));
  return joined([{ logs: excerpt && [excerpt], artifacts }]);
}

function joined(parts: readonly Evidence[]): Evidence {
  const logs = parts.flatMap((part) => part.logs ?? []);
  const artifacts = [...new Set(parts.flatMap((part) => part.artifacts ?? []))];
  return { ...(logs.length > 0 && { logs }), ...(artifacts.length > 0 && { artifacts }) };
}
