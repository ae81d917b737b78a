import { defineConfig, fixture, scope, type Config } from 'testjig';

class Services {
  @fixture @scope('session') port() {
    return 5432;
  }
}

export const config: Config = defineConfig({
  fixtures: [Services],
  async setup({ get, worker }) {
    (await get(Services, 'port')).toFixed(worker.index);
    // @ts-expect-error no such fixture
    await get(Services, 'prot');
  },
});

export const whole: Config = {
  async setup(context) {
    await context.get('port');
    // @ts-expect-error no such member
    await context.getAll('port');
  },
};

// A program may call its own `setup`, and need not make a `get` for it.
declare const options: Parameters<NonNullable<Config['generateTests']>>[0]['options'];
config.setup?.({ options, worker: { index: 0, runId: 'a' } });
// @ts-expect-error it needs a worker
config.setup?.({ options });
