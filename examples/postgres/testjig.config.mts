import { defineConfig } from 'testjig';

declare module 'testjig' {
  interface Register {
    options: { postgres?: string };
  }
}

export default defineConfig({
  options: {
    postgres: { env: 'TEST_POSTGRES_URL', help: 'The URL of a server to use, in place of a new cluster' },
  },
});
