import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UsageError } from '../../model/errors';
import { printable } from '../../model/ids';
import { shortPath } from '../../model/location';
import { toJson } from '../../platform/json';
import { Lives, type Life } from '../lives';
import type { TestEnd } from '../records';
import type { Terminal, View } from '../terminal';
import { chartOf, type Chart } from './chart';

/** Writes one self-contained page that shows who was up when. */
export function timeline(terminal: Terminal, path: string): View {
  // With its value forgotten, the flag takes the next argument, and a test file must not be written over.
  if (!/\.html?$/i.test(path)) {
    throw new UsageError(`--timeline writes a page, and "${path}" does not end in .html.`, {
      remedy: 'Name the page to write, as in --timeline run.html.',
    });
  }
  const file = resolve(path);
  const lives = new Lives();
  const seen = new Set<Life>();
  const tests: TestEnd[] = [];
  // Written now too, so that a path that will not do is refused before the run and not after it.
  write(file, chartOf([], [], []));
  return {
    report(record) {
      const life = 'instance' in record && lives.add(record);
      if (life) seen.add(life);
      else if (record.type === 'test-end') tests.push(record);
    },
    end() {
      write(file, chartOf([...seen], lives.costliestFirst(), tests));
      terminal.paragraph([`Timeline: ${printable(shortPath(file))}`]);
    },
  };
}

function write(file: string, chart: Chart): void {
  const asset = (name: string): string => readFileSync(join(__dirname, name), 'utf8');
  // Without a `<`, no name can end the script that holds it.
  const data = toJson(chart).replaceAll('<', '\\u003c');
  const page = asset('page.html').replace(
    '<script src="page.js"></script>',
    () => `<script type="application/json" id="data">${data}</script>\n<script>${asset('page.js')}</script>`,
  );
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, page);
  } catch (error) {
    throw new UsageError(`The timeline cannot be written to ${shortPath(file)}: ${messageOf(error)}`, {
      remedy: 'Give --timeline the path of a file in a folder that you can write to.',
    });
  }
}
