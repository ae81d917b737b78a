import { ConflictException, forwardRef, Inject, Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { AuthorsService } from '../authors/authors.service';
import { ClockService } from '../clock/clock.service';
import { Book } from './book.entity';
import { BookStatus } from './book.types';
import { CreateBookDto } from './create-book.dto';

@Injectable()
export class BooksService {
  @Inject()
  private readonly clock: ClockService;

  constructor(
    @InjectRepository(Book) private readonly books: Repository<Book>,
    @Inject(forwardRef(() => AuthorsService)) private readonly authorsService: AuthorsService,
  ) {}

  async create({ authorId, ...fields }: CreateBookDto): Promise<Book> {
    const author = await this.authorsService.findOne(authorId);
    if (author.retired) throw new ConflictException(`${author.name} has retired.`);
    return this.books.save(this.books.create({ ...fields, author: { id: authorId } }));
  }

  async publish(id: number): Promise<Book> {
    const book = await this.books.findOneBy({ id });
    if (!book) throw new NotFoundException(`There is no book ${id}.`);
    book.status = BookStatus.Published;
    book.publishedAt ??= this.clock.now();
    return this.books.save(book);
  }

  async dropDraftsOf(authorId: number): Promise<void> {
    await this.books.delete({ author: { id: authorId }, status: BookStatus.Draft });
  }
}
