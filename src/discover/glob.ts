const TOKEN = /\*\*\/|\*\*$|[?*+@!]\(|\[[!^]?\]?[^\]/]*\]|[^]/g;
const VISIBLE = '(?!\\.)';

export const isGlob = (text: string): boolean => /[*?[{]|[+@!]\(/.test(text);

/**
 * A glob as a regular expression for paths with forward slashes. As in a shell, no wildcard matches a leading dot.
 * `path.matchesGlob` would do, but warns that it is experimental on Node 20 and 22.
 */
export function globToRegExp(glob: string): RegExp {
  const closers: { token: string; text: string }[] = [];
  const source = glob.replace(TOKEN, (token, offset: number) => {
    const start = offset === 0 || glob[offset - 1] === '/' ? VISIBLE : '';
    const open = closers.at(-1)?.token;
    if (token === '**/') return start ? `(?:${VISIBLE}[^/]+/)*` : '[^/]*/';
    if (token === '**') return start ? `(?:${VISIBLE}[^/]+/?)+` : '[^/]*';
    if (token === '*') return `${start}[^/]*`;
    if (token === '?') return `${start}[^/]`;
    if (token === '{') return (closers.push({ token: '}', text: ')' }), '(?:');
    if (token === '!(') return (closers.push({ token: ')', text: ')(?:[./]|$))[^/]*' }), `${start}(?!(?:`);
    if (/^.\($/.test(token)) return (closers.push({ token: ')', text: `)${token[0]}`.replace('@', '') }), '(?:');
    if (token === open) return closers.pop()?.text ?? '';
    if ((token === ',' && open === '}') || (token === '|' && open === ')')) return '|';
    if (token.length > 1)
      return `[${token
        .slice(1, -1)
        .replace(/^!/, '^')
        .replace(/[\\[\]]/g, '\\$&')}]`;
    return escaped(token);
  });
  // With a bracket left open, the text is no glob and stands for itself.
  return new RegExp(`^${closers.length ? escaped(glob) : source}$`);
}

const escaped = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
