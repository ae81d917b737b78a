CREATE TABLE products (
  id serial PRIMARY KEY,
  name text NOT NULL UNIQUE,
  stock integer NOT NULL CHECK (stock >= 0)
);
