// What all workloads share: the flags, the rounds of samples, and the tables with their verdicts.
import { parseArgs } from 'node:util';
import { median } from './measure.mjs';

const flag = { type: 'boolean' };
export const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string' }, base: { type: 'string' }, tiny: flag, ours: flag, keep: flag },
});
export const runsOr = (usual) => (options.tiny ? 1 : Number(options.runs ?? usual));
if (!(Number.isInteger(runsOr(1)) && runsOr(1) > 0)) throw new Error('--runs takes a whole number, 1 or more.');

/**
 * Runs each of `samplers` in turn, again and again, so that a slow minute hits them all. The first round warms up.
 * Gives for each a function from the name of a measure to its median.
 */
export async function interleaved(runs, samplers) {
  const samples = samplers.map(() => []);
  for (let round = 0; round < runs + (options.tiny ? 0 : 1); round++)
    for (const [at, sample] of samplers.entries()) samples[at].push(await sample(round));
  return samples.map((own) => (measureName) => median(own.slice(-runs).map((sample) => sample[measureName])));
}

export const shown = (ratio) => (Number.isFinite(ratio) ? ratio.toFixed(2) : 'n/a');

export function printTable(title, head, rows, targets) {
  const table = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  // At a tiny size the figures mean nothing.
  const verdicts = options.tiny ? [] : targets.map(({ text, met }) => `- ${met ? 'Met' : 'MISSED'}: ${text}`);
  console.log([`\n### ${title}\n`, ...table, '', ...verdicts].join('\n'));
  if (!options.tiny && targets.some(({ met }) => !met)) process.exitCode = 1;
}
