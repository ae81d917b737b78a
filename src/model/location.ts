import { isAbsolute, relative } from 'node:path';
import { startedIn } from '../platform/real-process';

/** A place in the user's source. The file is an absolute path, and lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Finding a place reads the source, so it is put off until somebody looks. */
export type Locate = () => Location;

/** A path as people read it: relative to where the run started, with forward slashes. */
export function shortPath(file: string, root: string = startedIn): string {
  return (isAbsolute(file) ? relative(root, file) : file).replaceAll('\\', '/');
}

/** A path as a CI server reads it: relative to the repository, when the file is in there. */
export function pathInRepository(file: string, repository: string | undefined): string {
  const path = shortPath(file, repository);
  return path.startsWith('../') || isAbsolute(path) ? shortPath(file) : path;
}

export function formatLocation({ file, line }: Location): string {
  return `${shortPath(file)}:${line}`;
}
