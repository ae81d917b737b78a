import type { BuiltinContext } from '../model/builtin';
import type { Options } from '../model/settings';

export function setUp({ settings }: BuiltinContext): Options {
  return settings.options;
}
