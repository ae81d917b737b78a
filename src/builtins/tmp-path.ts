import { sep } from 'node:path';
import type { BuiltinContext } from '../model/builtin';
import { withRealFs } from '../platform/real-fs';
import { currentDirectory, returnTo } from '../platform/real-process';
import { makeFolder, removeFolder } from './storage/tmp-folders';

export function setUp(context: BuiltinContext): string {
  const { request, settings, runId } = context;
  const label = request.scope === 'function' ? request.test.name : request.scope;
  const folder = makeFolder(label, { project: settings.root, runId });
  const cameFrom = currentDirectory();
  request.addFinalizer(() => {
    if ((currentDirectory() + sep).startsWith(folder + sep)) returnTo(cameFrom);
    if (request.outcome.status === 'failed') context.note(`tmpPath is kept at ${folder}`);
    else withRealFs(() => removeFolder(folder));
  });
  return folder;
}
