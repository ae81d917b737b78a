export enum BookStatus {
  Draft = 'draft',
  Published = 'published',
}

export enum Audience {
  Children,
  Adults,
}

export type Isbn = string;
export type Cents = number;
