# PostgreSQL, Temporal with its UI, and a gapfree worker. See docs/local-stack.md.
name: gapfree

services:
  postgres:
    image: postgres:18.3-bookworm
    environment:
      POSTGRES_DB: gapfree
      POSTGRES_PASSWORD: &password ${POSTGRES_PASSWORD:?set it in .env, as docs/local-stack.md shows}
    ports:
      - 127.0.0.1:${POSTGRES_PORT:-5432}:5432
    volumes:
      - postgres:/var/lib/postgresql
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the server that sets up a new database answers on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 5s
      retries: 24
    restart: unless-stopped

  temporal:
    image: temporalio/temporal:1.7.0
    command:
      - server
      - start-dev
      - --ip=0.0.0.0
      # The image's user can write only to its home.
      - --db-filename=/home/temporal/temporal.db
      - --search-attribute=GapfreeTable=Keyword
    environment:
      TEMPORAL_VERSION_CHECK_DISABLED: "1"
    ports:
      - 127.0.0.1:${TEMPORAL_PORT:-7233}:7233
      - 127.0.0.1:${TEMPORAL_UI_PORT:-8233}:8233
    volumes:
      - temporal:/home/temporal
    healthcheck:
      test: [CMD, temporal, operator, cluster, health, --address=127.0.0.1:7233]
      interval: 5s
      retries: 24
    restart: unless-stopped

  worker:
    build: .
    command: [worker, --log-format=json]
    init: true
    environment:
      # The password is given apart, so that it needs no URL escapes.
      DATABASE_URL: postgres://postgres@postgres:5432/gapfree
      PGPASSWORD: *password
      TEMPORAL_ADDRESS: temporal:7233
      GAPFREE_SOURCE_ROOTS: /data
      GAPFREE_HEALTH_ADDRESS: 127.0.0.1:9465
    volumes:
      - ${GAPFREE_DATA:-./examples/quickstart}:/data:ro
    depends_on:
      postgres:
        condition: service_healthy
      temporal:
        condition: service_healthy
    healthcheck:
      # The image has no curl.
      test:
        - CMD
        - node
        - --eval
        - "fetch('http://127.0.0.1:9465/health').then(({ ok }) => process.exit(ok ? 0 : 1))"
      interval: 10s
      timeout: 10s
      start_period: 30s
    stop_grace_period: 1m
    restart: unless-stopped

volumes:
  postgres:
  temporal:
