import { resolve } from 'node:path';
import { messageOf, show } from '../../model/errors';
import { currentDirectory, platform, returnTo } from '../../platform/real-process';
import { wrongCall } from '../refusals';
import { addLayer, type Undo } from './layers';

export function patchEnv(name: string, value: string | undefined): Undo {
  // Node would drop such a variable, or cut it short, without a word.
  if (typeof name !== 'string' || name === '' || name.includes('=') || name.includes('\0')) {
    throw wrongCall(`${show(name)} cannot be the name of an environment variable.`, 'Give a name without "=".');
  }
  if (value !== undefined && (typeof value === 'object' || String(value).includes('\0'))) {
    throw wrongCall(
      `The environment variable ${name} cannot hold ${show(value)}.`,
      'Give a string without NUL characters, or undefined to remove the variable.',
    );
  }
  const { env } = process;
  function write(text: string | undefined): void {
    if (text === undefined) delete env[name];
    else env[name] = String(text);
  }
  return addLayer(env, platform === 'win32' ? name.toUpperCase() : name, () => {
    const before = Object.hasOwn(env, name) ? env[name] : undefined;
    write(value);
    return () => write(before);
  });
}

const DIRECTORY = Symbol('the current directory');

export function patchDirectory(path: string): Undo {
  let target: string | undefined;
  return addLayer(process, DIRECTORY, () => {
    const before = currentDirectory();
    if (target === undefined) target = enter(path, before);
    else returnTo(target);
    return () => returnTo(before);
  });
}

function enter(path: string, from: string): string {
  try {
    process.chdir(resolve(from, path));
    return currentDirectory();
  } catch (error) {
    throw wrongCall(
      `monkeypatch.chdir cannot enter ${show(path)}: ${messageOf(error)}`,
      'Give a directory that exists.',
    );
  }
}
