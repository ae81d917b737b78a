const STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`|\\.)|\/\/.*|\/\*[^]*?\*\//g;

/** Exact for JSON. In code, a regular expression that holds a quote can hide a comment from it. */
export function withoutComments(text: string): string {
  return text.replace(STRING_OR_COMMENT, (_, string?: string) => string ?? ' ');
}

/** Parses JSON that may have a BOM, comments and trailing commas. */
export function parseLooseJson(text: string): unknown {
  const json = withoutComments(text).replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1');
  return JSON.parse(json.trim() || '{}');
}
