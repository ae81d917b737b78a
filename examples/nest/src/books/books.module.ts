import { forwardRef, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuthorsModule } from '../authors/authors.module';
import { ClockService } from '../clock/clock.service';
import { Book } from './book.entity';
import { BooksController } from './books.controller';
import { BooksService } from './books.service';

@Module({
  imports: [TypeOrmModule.forFeature([Book]), forwardRef(() => AuthorsModule)],
  controllers: [BooksController],
  providers: [BooksService, ClockService],
  exports: [BooksService],
})
export class BooksModule {}
