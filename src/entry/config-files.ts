// Run by the parent of `node --test`: loads a config, and writes its `files` to descriptor 3, clear of what it prints.
import { writeSync } from 'node:fs';
import { configsOfProcess } from '../config/settings';
import { installLoader } from '../loader/install';

async function answerWithFiles(config: string | undefined): Promise<void> {
  installLoader();
  const { files } = await configsOfProcess().load(config);
  writeSync(3, JSON.stringify({ files }));
  process.exit(0);
}

void answerWithFiles(process.argv[2]);
