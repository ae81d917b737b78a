import { Body, Controller, Inject, Param, Post } from '@nestjs/common';
import { BooksService } from './books.service';
import { CreateBookDto } from './create-book.dto';

@Controller('books')
export class BooksController {
  constructor(@Inject() private readonly booksService: BooksService) {}

  @Post()
  create(@Body() dto: CreateBookDto) {
    return this.booksService.create(dto);
  }

  @Post(':id/publication')
  publish(@Param('id') id: number) {
    return this.booksService.publish(id);
  }
}
