import { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { App } from 'supertest/types';
import { fixture, Fixtures, scope } from 'testjig';
import { DataSource } from 'typeorm';
import { startCluster } from '../../postgres/test/cluster.mts';
import { AppModule } from '../src/app.module';
import { AuthorsService } from '../src/authors/authors.service';

export class Publisher {
  /** The URL of one PostgreSQL server for the whole run. */
  @fixture
  @scope('session')
  server({ request }: Fixtures<Publisher>) {
    return startCluster(request);
  }

  /** The URL of an empty database for this process. */
  @fixture
  @scope('worker')
  async *databaseUrl({ server, worker }: Fixtures<Publisher>) {
    const name = `publisher_${worker.index}`;
    const admin = await new DataSource({ type: 'postgres', url: server }).initialize();
    await admin.query(`DROP DATABASE IF EXISTS ${name}`); // An index is reused by later processes.
    await admin.query(`CREATE DATABASE ${name}`);
    await admin.destroy();
    yield new URL(name, server).href;
  }

  /** The whole application, started once for each file. */
  @fixture
  @scope('module')
  async *runningApp({ databaseUrl, monkeypatch }: Fixtures<Publisher>) {
    monkeypatch.env('DATABASE_URL', databaseUrl);
    const module = await Test.createTestingModule({ imports: [AppModule] }).compile();
    const app: INestApplication<App> = module.createNestApplication();
    yield await app.init();
    await app.close();
  }

  /** The same application, whose tables are emptied after the test. */
  @fixture
  async *app({ runningApp }: Fixtures<Publisher>) {
    yield runningApp;
    await runningApp.get(DataSource).query('TRUNCATE author, book');
  }

  @fixture
  author({ app }: Fixtures<Publisher>) {
    return app.get(AuthorsService).create({ name: 'Ann' });
  }
}
