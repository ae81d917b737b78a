import { IsEnum, IsInt, IsISBN, IsOptional, Min } from 'class-validator';
import { Audience, Cents, Isbn } from './book.types';

export class CreateBookDto {
  @IsInt()
  authorId: number;

  @IsISBN()
  isbn: Isbn;

  @IsInt()
  @Min(0)
  price: Cents;

  @IsOptional()
  @IsEnum(Audience)
  audience?: Audience;
}
