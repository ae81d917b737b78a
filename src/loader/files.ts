import { dirname, sep } from 'node:path';

// Often a symlink's target, and then not under node_modules.
const OWN_FILES = dirname(__dirname) + sep;

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);

export const isOwnFile = (file: string): boolean => file.startsWith(OWN_FILES);

/** Whether a file is the user's own, as opposed to a package's. */
export function isProjectFile(file: string): boolean {
  return !/[\\/]node_modules[\\/]/.test(file) && !isOwnFile(file);
}
