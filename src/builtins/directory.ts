import { startedIn } from '../model/location';

// Taken at import, because a test may mock them.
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
