// Reports end up in the logs of CI, so the values that they show have their secrets masked.

export const MASK = '***';

const WORDS = 'passw(?:or)?d|passphrase|secret|token(?!i[sz])|credential|authorization|cookie';
const KEYS = '(?:api|access|private|signing|encryption)[-_ ]?key';
const SECRET_NAME = new RegExp(`${WORDS}|${KEYS}|(?:^|[-_])(?:pass|pwd|jwt)$|^auth$`, 'i');

/** A password may hold an at sign or a slash, but a port is none. */
const IN_URL = /(:\/\/[^\s:/?#]*:)(?!\d+[/?#])(?:(?!:\/\/)[^\s"'])*@/g;
const ASSIGNED = new RegExp(
  `((?:${WORDS}|${KEYS}|\\bpwd)\\w{0,20}(?:=|"\\s?:\\s?))("[^"]*"?|'[^']*'?|[^\\s&;,"'}]+)`,
  'gi',
);
const IN_HEADER = /\b(Bearer |Basic (?=\S*[\d=]))[\w+/.~=-]{8,}/g;

/** Whether a value is to be masked for the key or variable that holds it. A flag or a count gives nothing away. */
export function isSecret(name: string, value: unknown): boolean {
  if (value === undefined || value === null || value === '') return false;
  if (typeof value === 'boolean' || typeof value === 'function') return false;
  return SECRET_NAME.test(name) && !(typeof value === 'number' && /(?:s|count|length|size|ttl)$/i.test(name));
}

/** Masks the passwords of URLs, what follows `password=` and the like, and the credentials of an HTTP header. */
export function withoutSecrets(text: string): string {
  return text
    .replace(IN_URL, `$1${MASK}@`)
    .replace(ASSIGNED, (_, name: string, value: string) => name + (value.startsWith('"') ? `"${MASK}"` : MASK))
    .replace(IN_HEADER, `$1${MASK}`);
}
