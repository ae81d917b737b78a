import { defineConfig } from 'testjig';
import { postgres, type Postgres } from 'testjig-example-postgres';

declare module 'testjig' {
  interface Register {
    fixtures: Postgres;
  }
}

// TypeORM makes the tables, so the template needs no migrations.
export default defineConfig({ plugins: [postgres()] });
