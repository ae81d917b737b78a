import { forwardRef, Inject, Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { BooksService } from '../books/books.service';
import { Author } from './author.entity';
import { CreateAuthorDto } from './create-author.dto';

@Injectable()
export class AuthorsService {
  constructor(
    @InjectRepository(Author) private readonly authors: Repository<Author>,
    @Inject(forwardRef(() => BooksService)) private readonly booksService: BooksService,
  ) {}

  create(dto: CreateAuthorDto): Promise<Author> {
    return this.authors.save(this.authors.create(dto));
  }

  async findOne(id: number): Promise<Author> {
    const author = await this.authors.findOne({
      where: { id },
      relations: { books: true },
      order: { books: { id: 'ASC' } },
    });
    if (!author) throw new NotFoundException(`There is no author ${id}.`);
    return author;
  }

  async retire(id: number): Promise<Author> {
    await this.authors.update(id, { retired: true });
    await this.booksService.dropDraftsOf(id);
    return this.findOne(id);
  }
}
