import * as assert from 'node:assert/strict';
import * as request from 'supertest';
import { fixture, Fixtures, parametrize, suite, test, uses } from 'testjig';
import { Publisher } from './fixtures';

const ISBN = '9780000000002';

@suite
export class BooksApi extends uses(Publisher) {
  @fixture
  postBook({ app, author }: Fixtures<BooksApi>) {
    return (fields: object = {}) =>
      request(app.getHttpServer())
        .post('/books')
        .send({ authorId: author.id, isbn: ISBN, price: 1200, ...fields });
  }

  @test
  async listsABookUnderItsAuthor({ app, author, postBook }: Fixtures<BooksApi>) {
    const { body: book } = await postBook().expect(201);
    const { body } = await request(app.getHttpServer()).get(`/authors/${author.id}`).expect(200);
    assert.deepEqual(body.books, [
      { id: book.id, isbn: ISBN, price: 1200, status: 'draft', audience: 1, publishedAt: null },
    ]);
  }

  @test
  @parametrize('fields', [{ isbn: 'none' }, { price: -1 }, { audience: 7 }])
  async refusesABadField({ postBook, fields }: Fixtures<BooksApi> & { fields: object }) {
    const { body } = await postBook(fields).expect(400);
    assert.match(body.message[0], new RegExp(`^${Object.keys(fields)[0]} must`));
  }

  @test
  async refusesARetiredAuthor({ app, author, postBook }: Fixtures<BooksApi>) {
    await request(app.getHttpServer()).post(`/authors/${author.id}/retirement`).expect(201);
    const { body } = await postBook().expect(409);
    assert.equal(body.message, 'Ann has retired.');
  }
}
