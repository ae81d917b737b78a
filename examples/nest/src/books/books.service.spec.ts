import * as assert from 'node:assert/strict';
import { fixture, Fixtures, suite, test, uses } from 'testjig';
import { DataSource } from 'typeorm';
import { Publisher } from '../../test/fixtures';
import { AuthorsService } from '../authors/authors.service';
import { ClockService } from '../clock/clock.service';
import { BooksService } from './books.service';

@suite
export class Books extends uses(Publisher) {
  @fixture
  books({ app }: Fixtures<Books>) {
    return app.get(BooksService);
  }

  @fixture
  draft({ books, author }: Fixtures<Books>) {
    return books.create({ authorId: author.id, isbn: '9780000000002', price: 900 });
  }

  @test
  async publishesAtTheTimeOfTheClock({ app, books, draft, mock }: Fixtures<Books>) {
    const noon = new Date('2030-01-01T12:00:00Z');
    mock.method(app.get(ClockService), 'now', () => noon);
    const { status, publishedAt } = await books.publish(draft.id);
    assert.deepEqual({ status, publishedAt }, { status: 'published', publishedAt: noon });
  }

  @test
  async keepsOnlyPublishedBooksOfARetiredAuthor({ app, books, author, draft }: Fixtures<Books>) {
    await books.publish(draft.id);
    await books.create({ authorId: author.id, isbn: '9780000000019', price: 900 });
    const retired = await app.get(AuthorsService).retire(author.id);
    assert.deepEqual(
      retired.books.map(({ id }) => id),
      [draft.id],
    );
  }

  /** TypeORM reads these from the decorator metadata of imported enums and aliases. */
  @test
  async hasColumnsOfTheDeclaredTypes({ app }: Fixtures<Books>) {
    const [{ types }] = await app
      .get(DataSource)
      .query(
        `SELECT json_object_agg(column_name, udt_name) AS types FROM information_schema.columns WHERE table_name = 'book'`,
      );
    assert.deepEqual(types, {
      id: 'int4',
      isbn: 'varchar',
      price: 'int4',
      status: 'varchar',
      audience: 'int4',
      publishedAt: 'timestamp',
      authorId: 'int4',
    });
  }
}
