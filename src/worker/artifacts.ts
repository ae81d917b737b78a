// The layout is .testjig/artifacts/<owner>-<digest>/<label>-<run>/<name>. The owner is a case or a wide fixture, and
// the label tells its attempts or instances apart. With the run in the name, the processes of one run can each remove
// what earlier runs left, and never each other's.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { hexDigest } from '../builtins/digest';
import { isOwnRun, runId } from '../ipc/run-environment';
import { tryTo } from '../model/errors';
import { entriesOf, makeOwnFolder } from '../platform/files';
import { withRealFs } from '../platform/real-fs';
import type { ArtifactOwner, Artifacts } from '../run/environment';

const MAX_TITLE = 60;

export class ArtifactFolders implements Artifacts {
  readonly isRunPerFile = isOwnRun();
  /** The titles that had a folder when this process first looked, which spares most tests the digest. */
  #titles: Set<string> | undefined;

  constructor(private readonly home: string) {}

  expire(owner: ArtifactOwner): void {
    this.#titles ??= new Set(withRealFs(() => namesIn(this.home)).map((name) => name.replace(/-\w+$/, '')));
    // What cannot be removed is no reason to fail a test that may never ask for an artifact.
    if (this.#titles.has(titleOf(owner))) tryTo(() => withRealFs(() => removeEarlierRuns(this.#folderOf(owner))));
  }

  open(owner: ArtifactOwner, label: string): string {
    return withRealFs(() => {
      const parent = this.#folderOf(owner);
      makeOwnFolder(this.home);
      removeEarlierRuns(parent);
      fs.mkdirSync(parent, { recursive: true });
      // The label may be taken, as when a runner retries a test by itself. Of two processes, one makes the folder.
      for (let count = 1; ; count++) {
        const folder = join(parent, `${label}${count > 1 ? `.${count}` : ''}${suffixOfRun()}`);
        try {
          fs.mkdirSync(folder);
          return folder;
        } catch (error) {
          if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
        }
      }
    });
  }

  pathIn(folder: string, name: string): string {
    const path = join(folder, name);
    withRealFs(() => fs.mkdirSync(dirname(path), { recursive: true }));
    return path;
  }

  filesIn(folder: string): string[] {
    return withRealFs(() => filesUnder(folder));
  }

  #folderOf(owner: ArtifactOwner): string {
    return join(this.home, `${titleOf(owner)}-${hexDigest(owner.id).slice(0, 8)}`);
  }
}

/** Only for people: the digest tells owners apart. It needs no quotes in a shell, and is no hidden name. */
function titleOf({ title }: ArtifactOwner): string {
  return title.slice(0, MAX_TITLE).replace(/\W+/g, '-').replace(/^-|-$/g, '') || 'test';
}

const suffixOfRun = (): string => `-${hexDigest(runId()).slice(0, 6)}`;

function removeEarlierRuns(parent: string): void {
  // A link is removed, and never followed.
  const isFolder = fs.lstatSync(parent, { throwIfNoEntry: false })?.isDirectory();
  if (!isFolder) return void tryTo(() => isFolder === false && fs.unlinkSync(parent));
  const suffix = suffixOfRun();
  for (const name of namesIn(parent))
    if (!name.endsWith(suffix)) tryTo(() => fs.rmSync(join(parent, name), { recursive: true, force: true }));
}

function namesIn(folder: string): string[] {
  return tryTo(() => fs.readdirSync(folder)) ?? [];
}

function filesUnder(folder: string): string[] {
  return entriesOf(folder).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name),
  );
}
