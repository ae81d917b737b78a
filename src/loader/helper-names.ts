const DISPOSING = /^function _ts_dispose_resources\(env\) \{$[^]*?^\}$/m;

/**
 * swc puts its helpers in the user's file, at lines that the source lacks. Reports know their frames by the `_ts_` in
 * front of their names, so this gives it to the inner functions of the one for `using`. It keeps the lines.
 */
export function withHelperNames(code: string): string {
  return code.replace(DISPOSING, (helper) =>
    helper.replace(/\b(?:next|fail)\b/g, '_ts_$&').replace('function(e)', 'function _ts_rejected(e)'),
  );
}
