INSERT INTO customers VALUES ('C5', 'Oskar', 'Graz', '2025-04-02 10:05Z');
