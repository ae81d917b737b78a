/**
 * Augment this to type what the config provides: `fixtures` for its classes, `options` for its options.
 *
 * @example
 * declare module 'testjig' {
 *   interface Register { fixtures: Shared; options: { browser: 'firefox' | 'chrome' } }
 * }
 */
export interface Register {}
