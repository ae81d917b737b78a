/** The end of what one fixture gave to `request.log`. */
export interface LogExcerpt {
  readonly name: string;
  readonly lines: readonly string[];
  /** Whether there were more before these. */
  readonly isCut: boolean;
}

/** What explains a failure, beside its error. It is plain data, and is gathered only when something has failed. */
export interface Evidence {
  /** The values that the test received, each as one line: `user = { name: 'ann' }`. */
  readonly given?: readonly string[];
  readonly logs?: readonly LogExcerpt[];
  /** The absolute paths of the files that were written to `request.artifact` paths. */
  readonly artifacts?: readonly string[];
}
