UPDATE customers SET town = 'Porto', updated_at = '2025-04-01 12:00Z' WHERE customer_id = 'C1';
INSERT INTO customers VALUES ('C4', 'Juno', 'Turku', '2025-04-01 13:20Z');
