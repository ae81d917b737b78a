import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';

export interface Store {
  list(): string[];
  add(note: string): void;
  remove(note: string): void;
}

export function memoryStore(): Store {
  const notes = new Set<string>();
  return { list: () => [...notes], add: (note) => notes.add(note), remove: (note) => notes.delete(note) };
}

export function fileStore(file: string): Store {
  const lineOf = (note: string): string => `${JSON.stringify(note)}\n`;
  const lines = (): string[] => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : []);
  const list = (): string[] => lines().map((line) => JSON.parse(line) as string);
  return {
    list,
    add: (note) => appendFileSync(file, lineOf(note)),
    remove: (note) =>
      writeFileSync(
        file,
        list()
          .filter((other) => other !== note)
          .map(lineOf)
          .join(''),
      ),
  };
}
