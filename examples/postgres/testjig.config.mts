import { defineConfig } from 'testjig';
import { postgres, type Postgres } from 'testjig-example-postgres';

declare module 'testjig' {
  interface Register {
    fixtures: Postgres;
  }
}

export default defineConfig({ plugins: [postgres({ root: import.meta.dirname, migrations: 'migrations' })] });
