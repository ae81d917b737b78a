import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Duplex, PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { closest } from '../model/closest';
import { messageOf, ReportError, UsageError } from '../model/errors';
import { placeInNote } from '../model/stack';
import { NodeEvents } from './node-events';
import type { Reporter, ReportOptions } from './records';

const BUILT_IN = ['spec', 'tap', 'dot'];

/** One of node:test's reporters, or a module written for `--test-reporter`, fed with the events that it expects. */
export async function nodeReporter(name: string, stream: ReportOptions['stream']): Promise<Reporter> {
  const transform = await load(name);
  const write = stream.write.bind(stream);
  // Node's own choose their colours by stdout, wherever they write.
  const isPlain = BUILT_IN.includes(name) && stream !== process.stdout;
  const source = new PassThrough({ objectMode: true });
  const events = new NodeEvents((event) => source.write(event));
  // A reporter that throws must not be taken for a test's uncaught error, so its error waits for the end.
  const fault = pipeline(source, transform, async (chunks: AsyncIterable<string>) => {
    for await (const chunk of chunks) write(isPlain ? stripVTControlCharacters(String(chunk)) : chunk);
  }).then(
    () => undefined,
    (cause: unknown) => new ReportError(`The reporter "${name}" failed: ${messageOf(cause)}${placeInNote(cause)}`),
  );
  return {
    needs: { output: true, locations: !BUILT_IN.includes(name) },
    report: (record) => events.report(record),
    async end(run) {
      events.end(run);
      source.end();
      const error = await fault;
      if (error) throw error;
    },
  };
}

async function load(name: string): Promise<Duplex> {
  if (name === 'lcov') {
    throw new UsageError('The reporter "lcov" prints coverage, which testjig does not measure.', {
      remedy: 'Run the command under c8: npx c8 --reporter lcov testjig',
    });
  }
  const exported = BUILT_IN.includes(name)
    ? (require('node:test/reporters') as Record<string, unknown>)[name]
    : await importReporter(name);
  // As in Node: a generator function has a prototype too, but only that of a class has a constructor.
  const isClass = typeof exported === 'function' && Object.hasOwn(exported.prototype ?? {}, 'constructor');
  const reporter: unknown = isClass ? new (exported as new () => unknown)() : exported;
  if (typeof reporter === 'function' || reporter instanceof Duplex) return reporter as Duplex;
  throw new UsageError(`"${name}" is not a reporter.`, {
    remedy: 'Its default export must be an async generator function or a transform stream.',
  });
}

async function importReporter(name: string): Promise<unknown> {
  const url = resolveInProject(name);
  try {
    // A package that only `import` can find is left for `import` to look for.
    const module = (await import(url ?? name)) as { default?: { default?: unknown } };
    return module.default?.default ?? module.default;
  } catch (error) {
    if (url || (error as { code?: unknown } | undefined)?.code !== 'ERR_MODULE_NOT_FOUND') {
      throw new UsageError(`The reporter "${name}" did not load: ${messageOf(error)}`);
    }
    const near = closest(name, [...BUILT_IN, 'junit']);
    throw new UsageError(`No reporter is named "${name}".`, {
      remedy: near ? `Did you mean "${near}"?` : 'Give spec, tap, dot, junit, a package, or a path such as ./mine.js.',
    });
  }
}

function resolveInProject(name: string): string | undefined {
  try {
    return pathToFileURL(createRequire(join(process.cwd(), 'package.json')).resolve(name)).href;
  } catch {
    return undefined;
  }
}
