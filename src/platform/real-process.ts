import { runInThisContext } from 'node:vm';

/** In a sandbox such as Jest's, `process` is a copy that hears no signal and no uncaught error. */
export const realProcess = runInThisContext('process') as NodeJS.Process;

// Taken at import, because tests patch them, or change the directory.
export const startedIn = process.cwd();
export const { platform, kill } = process;
const { cwd, chdir } = process;

/** The current directory; if that has been removed, the one where the run started. */
export function currentDirectory(): string {
  try {
    return cwd();
  } catch {
    return startedIn;
  }
}

/** Enters a directory that was current earlier; if that has been removed, the one where the run started. */
export function returnTo(directory: string): void {
  try {
    chdir(directory);
  } catch {
    chdir(startedIn);
  }
}
