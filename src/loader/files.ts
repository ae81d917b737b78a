import { basename, dirname, sep } from 'node:path';
import { isInPackage } from '../platform/files';

// Often a symlink's target, and then not under node_modules.
const OWN_FILES = dirname(__dirname) + sep;

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);

export const isOwnFile = (file: string): boolean => file.startsWith(OWN_FILES);

export const isDeclarationFile = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);

/** By Node's own patterns. */
export const hasTestName = (file: string): boolean => /(^test(-.*)?|.[._-]test)\.\w+$/.test(basename(file));

export const hasSpecName = (file: string): boolean => /.\.(e2e-)?spec\.\w+$/.test(basename(file));

/** Whether a file is the user's own, as opposed to a package's. */
export function isProjectFile(file: string): boolean {
  return !isInPackage(file) && !isOwnFile(file);
}

/** Spares most files the parser: their only at signs start the tags of doc comments and the names of packages. */
export function mayHaveDecorators(text: string): boolean {
  return /@(?<![\w'"`]@|\* *@)(?!link\s[^\n}]*\})[\p{ID_Start}$_(]/u.test(text);
}
