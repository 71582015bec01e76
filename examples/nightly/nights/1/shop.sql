CREATE TABLE customers (
  customer_id text PRIMARY KEY,
  name text NOT NULL,
  town text NOT NULL,
  updated_at timestamptz NOT NULL
);
INSERT INTO customers VALUES
  ('C1', 'Ines', 'Delft', '2025-01-10 09:00Z'),
  ('C2', 'Tomas', 'Ghent', '2025-02-03 14:30Z'),
  ('C3', 'Mara', 'Leeds', '2025-03-21 11:15Z');
