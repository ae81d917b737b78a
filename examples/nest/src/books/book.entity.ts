import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Author } from '../authors/author.entity';
import { Audience, BookStatus, Cents, Isbn } from './book.types';

@Entity()
export class Book {
  @PrimaryGeneratedColumn()
  id: number;

  @Column({ unique: true })
  isbn: Isbn;

  @Column()
  price: Cents;

  @Column({ default: BookStatus.Draft })
  status: BookStatus;

  @Column({ default: Audience.Adults })
  audience: Audience;

  @Column({ nullable: true })
  publishedAt?: Date;

  @ManyToOne(() => Author, (author) => author.books, { nullable: false })
  author: Author;
}
