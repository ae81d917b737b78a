CREATE TABLE orders (
  id serial PRIMARY KEY,
  product integer NOT NULL REFERENCES products,
  quantity integer NOT NULL CHECK (quantity > 0),
  status text NOT NULL DEFAULT 'placed'
);
