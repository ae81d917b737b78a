// `request.artifact`: whose folder a file goes in.
import { win32 } from 'node:path';
import type { Case } from '../model/case';
import { messageOf, show } from '../model/errors';
import { shortPath } from '../model/location';
import { width } from '../model/scope';
import type { ArtifactOwner, Environment } from './environment';
import type { Instance } from './instance';
import { misuseOfRequest } from './late';

/** A function fixture shares the folder of the attempt that it serves, and a wider instance has its own. */
export function artifactPath(name: unknown, instance: Instance, environment: Environment): string {
  if (!isFileName(name)) {
    const problem = `passes ${show(name)} to request.artifact(), which names no file inside its folder.`;
    throw misuseOfRequest(instance, problem, "Pass a name such as 'page.png' or 'traces/page.zip'.");
  }
  const artifacts = environment.artifacts();
  const { attempt } = instance.lifetime;
  const folders = (instance.artifactFolders ??= new Set());
  try {
    const folder = attempt
      ? (attempt.artifactFolder ??= artifacts.open(ownerOfCase(attempt.testCase), `attempt-${attempt.number}`))
      : ([...folders][0] ?? artifacts.open(ownerOfInstance(instance, environment), instance.definition.scope));
    folders.add(folder);
    return artifacts.pathIn(folder, name);
  } catch (error) {
    const problem = `cannot have a folder for the artifact ${show(name)}: ${messageOf(error)}`;
    throw misuseOfRequest(instance, problem, 'Make .testjig/artifacts a directory that you can write to.');
  }
}

/** By the rules of every system, so that a test does not pass on one only. */
function isFileName(name: unknown): name is string {
  if (typeof name !== 'string' || name.includes('\0') || win32.isAbsolute(name)) return false;
  const segments = name.split(/[\\/]/);
  return !segments.includes('..') && !/^\.?$/.test(segments.at(-1)!);
}

export function ownerOfCase({ id, suiteName, name }: Case): ArtifactOwner {
  return { id, title: `${suiteName}.${name}` };
}

export function ownerOfInstance({ info, requester: { testCase } }: Instance, environment: Environment): ArtifactOwner {
  const { name, scope, paramId } = info;
  // Where each file's process is a run of its own, the file keeps it from taking another's folder for an old one.
  // Elsewhere, which file is the first to ask for a worker or session fixture differs from run to run.
  const isOfFile = width(scope) <= width('module') || environment.artifacts().isRunPerFile;
  const file = isOfFile ? testCase && shortPath(testCase.file, environment.settings.root) : undefined;
  const id = JSON.stringify([name, paramId, scope, file, scope === 'class' && testCase!.suiteName]);
  return { id, title: paramId === undefined ? name : `${name}.${paramId}` };
}
