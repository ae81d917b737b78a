import { pathToFileURL } from 'node:url';
import {
  parseSync,
  transformSync,
  type JscConfig,
  type Output,
  type ParserConfig,
  type TransformConfig,
} from '@swc/core';
import { type Format } from '../model/files';
import type { Compiled } from './compile';
import { isTypeScript } from './files';
import { withHelperNames } from './helper-names';
import { withLiveCopies } from './live-copies';
import { withLenientMetadata } from './metadata-imports';
import { withSetters, withoutSetterMappings } from './setters';
import { refuseTopLevelAwait, reportingErrors } from './syntax-error';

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
  // Jest's CommonJS has no `import()`.
  const hasImport = !(jsc.transform && 'hidden' in jsc.transform);
  const run = (input: string): Output =>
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
          ? { type: 'nodenext' }
          : { type: 'commonjs', ignoreDynamic: hasImport, exportInteropAnnotation: true },
      jsc: {
        parser,
        // Older targets rewrite the parameter lists that name fixtures; newer ones keep `using`, which Node 20 lacks.
        target: 'es2022',
        keepClassNames: true,
        transform: { ...defaultTransform(jsc.transform), ...jsc.transform },
        experimental: { ...jsc.experimental, keepImportAttributes: true },
      },
    });

  const { code, map = '{}' } = runWithSetters(text, parser, run) ?? reportingErrors(file, () => run(text));
  if (format === 'commonjs') refuseTopLevelAwait(code, map, file);
  const finished = withHelperNames(format === 'commonjs' ? withLiveCopies(code) : withLenientMetadata(code));
  const { mappings, ...rest } = JSON.parse(map) as { mappings: string };
  return {
    code: finished,
    map: JSON.stringify({
      ...rest,
      sources: [pathToFileURL(file).href],
      mappings: withoutSetterMappings(mappings, finished),
    }),
  };
}

/** A source that fails here is compiled again as it was written, so that an error quotes the user's own text. */
function runWithSetters(source: string, parser: ParserConfig, run: (source: string) => Output): Output | undefined {
  try {
    return /\bexport\b/.test(source) ? run(withSetters(source, parseSync(source, parser))) : undefined;
  } catch {
    return undefined;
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

function defaultTransform({ legacyDecorator }: TransformConfig = {}): TransformConfig {
  // An enum's members are otherwise inlined, and a patch of the enum would miss its own module.
  const enums = { tsEnumIsMutable: true };
  return { ...enums, decoratorVersion: legacyDecorator ? undefined : '2023-11' };
}

function parserFor(file: string, given: ParserConfig | undefined): ParserConfig {
  if (isTypeScript(file)) return { syntax: 'typescript', decorators: true, tsx: file.endsWith('.tsx') };
  return given?.syntax === 'ecmascript' ? { ...given, ...JAVASCRIPT } : JAVASCRIPT;
}
