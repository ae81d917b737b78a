// What a host of a keeper does beyond any other host.
import { interruptedBy } from '../model/errors';
import type { Options } from '../model/settings';
import { entryOf } from '../model/values';
import { currentOrigin } from '../run/origin';
import { runBeforeReuse } from '../run/reuse';
import { perform } from '../run/task';
import type { HostedSession } from './hosted-session';
import type { HostMethods, OptionValues, WarmHostMethods } from './protocol';

/** The options of the run that is being served, and which of them each instance has read. */
export class WarmOptions {
  readonly options: Options;
  readonly #values: Record<string, unknown>;
  readonly #read = new WeakMap<object, Record<string, unknown>>();

  constructor(strict: Options) {
    this.#values = { ...strict };
    this.options = new Proxy(this.#values, {
      get: (values, name) => {
        if (typeof name === 'symbol' || !Object.hasOwn(values, name)) return Reflect.get(strict, name);
        const reader = currentOrigin();
        if (!reader) return values[name];
        // An instance keeps the value that it was made with, so that its teardown undoes what its set-up did.
        const read = entryOf(this.#read, reader, (): Record<string, unknown> => ({}));
        if (!Object.hasOwn(read, name)) read[name] = values[name];
        return read[name];
      },
      set: () => false,
    });
  }

  readBy(instance: object): OptionValues {
    return this.#read.get(instance) ?? {};
  }

  replace(values: OptionValues): void {
    Object.assign(this.#values, values);
  }
}

export function warmMethods(
  session: HostedSession,
  options: WarmOptions,
  working: <T>(work: () => Promise<T>) => Promise<T>,
): Omit<WarmHostMethods, keyof HostMethods | 'takeFailures'> {
  const { variants } = session;
  return {
    serveRun(run) {
      options.replace(run.options);
      variants.replaceEnv(run.env);
      variants.stopSharingBuiltins();
    },
    beforeReuse: ({ id, options: values }) =>
      working(async () => {
        const variant = variants.withId(id);
        variant.forgetOutcome();
        options.replace(values);
        return variants.resume(variant, () => perform(runBeforeReuse(variant.instance!, variants.store)));
      }),
    optionsReadBy: (id) => options.readBy(variants.withId(id).instance!),
    takeDown: (id) =>
      working(async () => {
        const variant = variants.withId(id);
        await session.takeDown(variant);
        // The host may live on for days.
        for (const need of [...variant.needs].reverse())
          if (need.isBuiltin && !variants.all.some(({ needs }) => needs.has(need))) await variants.takeDown(need);
      }),
    abortSetUps(cause) {
      for (const instance of variants.store.live)
        if (instance.state === 'starting') instance.abort(interruptedBy(cause));
    },
  };
}
