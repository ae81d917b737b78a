/** The flags that Node was started with, on its command line and in `NODE_OPTIONS`, as one text to search. */
export function nodeFlags(): string {
  return `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
}
