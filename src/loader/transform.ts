import { pathToFileURL } from 'node:url';
import { parseSync, transformSync, type JscConfig, type ParserConfig } from '@swc/core';
import type { Compiled } from './compile';
import { isTypeScript, type Format } from './files';
import { withLiveCopies } from './live-copies';
import { withSetters, withoutSetterMappings } from './setters';
import { syntaxError } from './syntax-error';

const JAVASCRIPT: ParserConfig = {
  syntax: 'ecmascript',
  jsx: true,
  decorators: true,
  decoratorsBeforeExport: true,
  autoAccessors: true,
  explicitResourceManagement: true,
};

/** Runs swc. The user's options hold, except for those without which tests could not run. */
export function transform(source: string, file: string, format: Format, jsc: JscConfig): Compiled {
  const text = source.replace(/^\uFEFF/, '');
  const parser = parserFor(file, jsc.parser);
  const run = (input: string): { code: string; map?: string } =>
    transformSync(input, {
      filename: file,
      swcrc: false,
      configFile: false,
      sourceMaps: true,
      inputSourceMap: false,
      inlineSourcesContent: false,
      isModule: format === 'module' || 'unknown',
      module:
        format === 'module'
          ? { type: 'es6' }
          : { type: 'commonjs', ignoreDynamic: true, exportInteropAnnotation: true },
      jsc: {
        parser,
        // Older targets rewrite the parameter lists that name fixtures; newer ones keep `using`, which Node 20 lacks.
        target: 'es2022',
        keepClassNames: true,
        transform: { ...(!jsc.transform?.legacyDecorator && { decoratorVersion: '2023-11' }), ...jsc.transform },
        experimental: { ...jsc.experimental, keepImportAttributes: true },
      },
    });

  try {
    const { code, map = '{}' } = run(/\bexport\b/.test(text) ? withSetters(text, parseSync(text, parser)) : text);
    const { mappings, ...rest } = JSON.parse(map) as { mappings: string };
    return {
      code: format === 'commonjs' ? withLiveCopies(code) : code,
      map: JSON.stringify({
        ...rest,
        sources: [pathToFileURL(file).href],
        mappings: withoutSetterMappings(mappings, code),
      }),
    };
  } catch (error) {
    throw syntaxError(error, file);
  }
}

/** JavaScript that does not parse is left to Node, which reports it in its usual way. */
export function hasDecorators(source: string): boolean {
  try {
    return JSON.stringify(parseSync(source, JAVASCRIPT)).includes('{"type":"Decorator"');
  } catch {
    return /^\s*@/m.test(source);
  }
}

function parserFor(file: string, given: ParserConfig | undefined): ParserConfig {
  if (isTypeScript(file)) return { syntax: 'typescript', decorators: true, tsx: file.endsWith('.tsx') };
  return given?.syntax === 'ecmascript' ? { ...given, ...JAVASCRIPT } : JAVASCRIPT;
}
