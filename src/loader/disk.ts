// The loader looks at the disk through here, so that a cached result can list all that it was made from.
import { lstatSync, realpathSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { entriesOf, isInPackage, remembered, statOf, textOf } from '../platform/files';

/** What each look at the disk found. A key is the kind of look, a space and the path. */
export type Looks = Readonly<Record<string, string>>;

/** A file that is edited twice within one tick of the file system's clock keeps its time. */
const CLOCK_TICK_MS = 50;

let log: [key: string, found: string][] | undefined;

/** Runs `action`, and tells what it looked at. */
export function recording<T>(action: () => T): { value: T; looks: Looks } {
  const outer = log;
  log = [];
  try {
    return { value: action(), looks: Object.fromEntries(log) };
  } finally {
    log = outer;
  }
}

/** Makes the result that is being recorded depend on `looks` too. */
export function dependOn(looks: Looks): void {
  log?.push(...Object.entries(looks));
}

interface PathStats {
  readonly path: string;
  /** Of what a link leads to. */
  readonly stats: Stats | undefined;
  readonly isLink: boolean;
}

let latest: PathStats | undefined;
/** While a result's looks are checked, the several looks at one path share their system call. */
let checked: Map<string, PathStats> | undefined;

function entryAt(path: string): PathStats {
  const known = checked?.get(path);
  if (known) return known;
  let stats: Stats | undefined;
  try {
    stats = lstatSync(path, { throwIfNoEntry: false });
  } catch {
    // A part of the path is a file, or may not be read.
  }
  const isLink = Boolean(stats?.isSymbolicLink());
  latest = { path, stats: isLink ? statOf(path) : stats, isLink };
  checked?.set(path, latest);
  return latest;
}

/** Whether the latest look was at this path, and found a file that is no link. */
export const isKnownPlainFile = (path: string): boolean =>
  latest?.path === path && !latest.isLink && Boolean(latest.stats?.isFile());

const LOOKS = {
  kind(path: string): string {
    const { stats, isLink } = entryAt(path);
    return stats ? `${isLink ? 'linked ' : ''}${stats.isDirectory() ? 'folder' : 'file'}` : '';
  },
  size: (file: string): string => String(statOf(file)?.size),
  real(path: string): string {
    try {
      return realpathSync.native(path);
    } catch {
      return path;
    }
  },
  // Every file depends on it, and a process chooses among tsconfigs only once.
  tsconfigs: remembered((folder): string =>
    entriesOf(folder)
      .flatMap(({ name }) => (/^tsconfig\..+\.json$/.test(name) ? name : []))
      .join('/'),
  ),
};

function look(kind: keyof typeof LOOKS, path: string): string {
  const found = LOOKS[kind](path);
  log?.push([`${kind} ${path}`, found]);
  return found;
}

export const isFile = (path: string): boolean => look('kind', path).endsWith('file');
export const isFolder = (path: string): boolean => look('kind', path).endsWith('folder');
export const sizeOf = (file: string): number => Number(look('size', file));
/** The files of a folder share one look, since a barrel may name hundreds of them. */
export const realPath = (path: string): string =>
  look('kind', path) === 'file' ? join(look('real', dirname(path)), basename(path)) : look('real', path);
/** The names of the `tsconfig.*.json` files in a folder. */
export const tsconfigsIn = (folder: string): string[] => look('tsconfigs', folder).split('/').filter(Boolean);

const texts = new Map<string, { stamp: string; text: string | undefined; hash: string }>();

export function readText(file: string): string | undefined {
  const stamp = stampOf(file);
  let known = texts.get(file);
  if (!stamp || known?.stamp !== stamp) {
    const text = textOf(file);
    texts.set(file, (known = { stamp, text, hash: text === undefined ? '' : hashOf(text) }));
  }
  log?.push([`text ${file}`, `${stamp} ${known.hash}`]);
  return known.text;
}

/** Changes with every edit, and so spares reading a file. Empty when it cannot be trusted to. */
function stampOf(file: string): string {
  const { stats } = entryAt(file);
  return stats && Date.now() - stats.ctimeMs > CLOCK_TICK_MS ? `${stats.ino}:${stats.size}:${stats.ctimeMs}` : '';
}

/** Installed packages do not change while a process runs, and many files depend on the same ones. */
const unchangedInPackages = new Map<string, string>();

/** Whether each look would find the same again. */
export function isCurrent(looks: Looks): boolean {
  checked = new Map();
  try {
    for (const key in looks) if (!findsAgain(key, looks[key]!)) return false;
    return true;
  } finally {
    checked = undefined;
  }
}

function findsAgain(key: string, found: string): boolean {
  if (unchangedInPackages.get(key) === found) return true;
  const space = key.indexOf(' ');
  const kind = key.slice(0, space);
  const path = key.slice(space + 1);
  const isSame = kind === 'text' ? hasText(path, found) : LOOKS[kind as keyof typeof LOOKS](path) === found;
  if (isSame && isInPackage(path)) unchangedInPackages.set(key, found);
  return isSame;
}

function hasText(file: string, found: string): boolean {
  const [stamp, hash] = found.split(' ');
  if (stamp && stamp === stampOf(file)) return true;
  const text = textOf(file);
  return hash === (text === undefined ? '' : hashOf(text));
}

/** 64 bits, from two multiplicative hashes. Loading node:crypto would cost more than all the calls of this. */
export function hashOf(text: string): string {
  let [low, high] = [0x811c9dc5, text.length];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    low = Math.imul(low ^ unit, 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ unit, 0x5bd1e995);
  }
  return (low >>> 0).toString(16).padStart(8, '0') + (high >>> 0).toString(16).padStart(8, '0');
}
