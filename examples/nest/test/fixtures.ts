import { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { App } from 'supertest/types';
import { fixture, Fixtures, scope } from 'testjig';
import { DataSource } from 'typeorm';
import { AppModule } from '../src/app.module';
import { AuthorsService } from '../src/authors/authors.service';

export class Publisher {
  /** The whole application, started once for each file, on the database that the config's plugin gives. */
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
