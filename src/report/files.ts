import { lstatSync, mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Writable } from 'node:stream';
import { messageOf, ReportError, tryTo } from '../model/errors';
import { printable } from '../model/ids';
import { shortPath } from '../model/location';
import { withRealFs } from '../platform/real-fs';
import { junitReporter } from './junit';
import { nodeReporter } from './node-reporter';
import type { Reporter, ReportFile, ReportOptions, RunEnd } from './records';

export async function namedReporter(name: string, stream: ReportOptions['stream']): Promise<Reporter> {
  return name === 'junit' ? junitReporter(stream) : nodeReporter(name, stream);
}

/** Adds reporters that write to files. One that fails keeps no other from ending. */
export async function withFiles(main: Reporter, files: readonly ReportFile[]): Promise<Reporter> {
  const all = [main];
  for (const file of files) all.push(await fileReporter(file));
  for (const { path } of files) emptyEarlierReport(path);
  const needs = all.flatMap((reporter) => Object.entries(reporter.needs).filter(([, isNeeded]) => isNeeded));
  return {
    needs: Object.fromEntries(needs),
    report(record) {
      for (const reporter of all) reporter.report(record);
    },
    async end(run) {
      const results = await Promise.allSettled(all.map(async (reporter) => reporter.end(run)));
      const errors = results.flatMap((result): unknown[] => (result.status === 'rejected' ? [result.reason] : []));
      if (errors.length > 0) throw errors.length === 1 ? errors[0] : new ReportError(errors.map(messageOf).join('\n'));
    },
  };
}

/** If this run is killed, CI would take that report for its own. What is wrong with the path is told at the end. */
function emptyEarlierReport(path: string): void {
  tryTo(() => lstatSync(path).isFile() && truncateSync(path));
}

/** The file is written at the end and whole, so a test that empties its folder does no harm. */
async function fileReporter({ name, path }: ReportFile): Promise<Reporter> {
  const chunks: Buffer[] = [];
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done) {
      chunks.push(chunk);
      done();
    },
  });
  const reporter = await namedReporter(name, stream);
  async function end(run: RunEnd): Promise<void> {
    await reporter.end(run);
    try {
      withRealFs(() => {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, Buffer.concat(chunks));
      });
    } catch (error) {
      throw new ReportError(printable(`The report could not be written to ${shortPath(path)}: ${messageOf(error)}`));
    }
  }
  return { ...reporter, end };
}
