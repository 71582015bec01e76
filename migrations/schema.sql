-- The ledger, as the migrations leave it. `npm run dump-schema` writes this file.

CREATE SCHEMA gapfree;

CREATE FUNCTION gapfree.digest(anyelement) RETURNS text
    LANGUAGE sql STABLE STRICT
    SET search_path TO 'pg_catalog'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET extra_float_digits TO '1'
    SET bytea_output TO 'hex'
    SET lc_monetary TO 'C'
    AS $_$ select left(encode(sha256(convert_to($1::text, 'UTF8')), 'hex'), 8) $_$;

COMMENT ON FUNCTION gapfree.digest(anyelement) IS 'The same for a value in every session.';

CREATE FUNCTION gapfree.format_name(part text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $_$
    select case when part collate "C" ~ '^[a-z_][a-z0-9_]*$' then part
                else '"' || replace(part, '"', '""') || '"' end $_$;

COMMENT ON FUNCTION gapfree.format_name(part text) IS 'A name as results spell it. Unlike quote_ident, it leaves keywords bare.';

CREATE FUNCTION gapfree.home() RETURNS text
    LANGUAGE sql STABLE
    AS $$ select system_identifier || '/' || 'gapfree.targets'::regclass::oid from pg_control_system() $$;

COMMENT ON FUNCTION gapfree.home() IS 'Where the ledger''s oids hold. A restore changes it.';

CREATE FUNCTION gapfree.readable(document json) RETURNS jsonb
    LANGUAGE plpgsql STABLE STRICT
    AS $$
  declare
    slash constant text := chr(92);
  begin
    return document::jsonb;
  exception when data_exception or feature_not_supported then
    -- chr(1) stands in for each escaped backslash, since JSON cannot hold it bare.
    return replace(replace(replace(document::text, slash || slash, chr(1)),
      slash || 'u', chr(1) || 'u'), chr(1), slash || slash)::jsonb;
  end $$;

COMMENT ON FUNCTION gapfree.readable(document json) IS 'The document. If it has a character that the database cannot hold, such as NUL, its escapes stay text.';

CREATE FUNCTION gapfree.storable(spelling text) RETURNS text
    LANGUAGE plpgsql STABLE STRICT
    AS $$
    begin
      if not starts_with(spelling, 'utf8:') then return spelling; end if;
      begin
        return convert_from(decode(substr(spelling, 6), 'hex'), 'UTF8');
      exception when untranslatable_character then
        return spelling;
      end;
    end $$;

COMMENT ON FUNCTION gapfree.storable(spelling text) IS 'The text that utf8:HEX spells, or that spelling if the database''s encoding cannot hold the text.';

CREATE TABLE gapfree.crews (
    load_id uuid NOT NULL,
    crew uuid NOT NULL,
    loads integer NOT NULL,
    sighting json NOT NULL
);

COMMENT ON TABLE gapfree.crews IS 'The loads of a pipeline that has yet to archive, each with its sources and the files that it saw in them.';

CREATE TABLE gapfree.cursor_digests (
    digest_set uuid NOT NULL,
    point numeric NOT NULL,
    digest bytea NOT NULL,
    revision bigint NOT NULL,
    copies bigint NOT NULL
);

COMMENT ON TABLE gapfree.cursor_digests IS 'Rows that an append has loaded and will read again. point is the cursor''s value in millionths, and infinite for NULL.';

CREATE TABLE gapfree.cursors (
    revision bigint NOT NULL,
    target_id bigint NOT NULL,
    name text NOT NULL,
    load_id uuid,
    state json NOT NULL,
    digest_set uuid,
    digests_from numeric,
    pruned boolean DEFAULT false NOT NULL,
    moved_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

COMMENT ON TABLE gapfree.cursors IS 'Where a cursor stood after a load, or after a reset, which has no load. The latest revision holds. A pruned one has lost its digests.';

ALTER TABLE gapfree.cursors ALTER COLUMN revision ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.cursors_revision_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.deletions (
    load_id uuid NOT NULL,
    highest bigint NOT NULL,
    keys nummultirange NOT NULL
);

COMMENT ON TABLE gapfree.deletions IS 'Keys whose rows a merge deleted, in blocks that end at highest. A key leaves when it is given out again.';

CREATE TABLE gapfree.departures (
    load_id uuid NOT NULL,
    "position" integer NOT NULL,
    path text NOT NULL,
    size bigint NOT NULL,
    version text NOT NULL,
    digest text,
    wanted text NOT NULL,
    destination text
);

COMMENT ON TABLE gapfree.departures IS 'Files that archiveTo has yet to move, once their load is published. destination is recorded before a move begins.';

CREATE TABLE gapfree.dimension_times (
    target_id bigint NOT NULL,
    latest timestamp with time zone NOT NULL,
    lowest_key bigint,
    highest_key bigint,
    splices boolean NOT NULL,
    snapshot_at timestamp with time zone,
    snapshot_key bigint
);

COMMENT ON TABLE gapfree.dimension_times IS 'A dimension whose loads have had times, and the latest of them. Its latest whole snapshot speaks for every key up to snapshot_key.';

CREATE TABLE gapfree.feeds (
    target_id bigint NOT NULL,
    publication bigint NOT NULL,
    load_id uuid NOT NULL,
    relation oid NOT NULL,
    home text DEFAULT gapfree.home() NOT NULL,
    numbers smallint[] NOT NULL,
    feed json NOT NULL
);

COMMENT ON TABLE gapfree.feeds IS 'How a table is fed, after each load that changed this. The latest whose load is not undone holds.';

COMMENT ON COLUMN gapfree.feeds.numbers IS 'The attnum of each column of the feed, which follows it through renames while relation and home hold.';

CREATE TABLE gapfree.files (
    load_id uuid NOT NULL,
    "position" integer NOT NULL,
    path text NOT NULL,
    size bigint NOT NULL,
    version text NOT NULL,
    digest text NOT NULL,
    first_ordinal bigint NOT NULL,
    records bigint NOT NULL,
    forgotten_in bigint,
    snapshot_at text,
    unpacked_digest text,
    loaded_as text
);

COMMENT ON TABLE gapfree.files IS 'The files of a load. Once it is published, they are its table''s file memory, until the publication forgotten_in.';

COMMENT ON COLUMN gapfree.files.unpacked_digest IS 'Of what a compressed file holds. Null for a plain file, and in loads of the first release.';

COMMENT ON COLUMN gapfree.files.loaded_as IS 'The path at the time of the load, if it has moved since.';

CREATE TABLE gapfree.inferred (
    target_id bigint NOT NULL,
    key bigint NOT NULL
);

COMMENT ON TABLE gapfree.inferred IS 'Members that a lookup added, until a load fills them in.';

CREATE TABLE gapfree.key_ranges (
    load_id uuid NOT NULL,
    first_key bigint NOT NULL,
    last_key bigint NOT NULL,
    live_until bigint NOT NULL,
    first_ordinal bigint NOT NULL,
    ordinals bigint[],
    removed nummultirange DEFAULT '{}'::nummultirange NOT NULL
);
ALTER TABLE ONLY gapfree.key_ranges ALTER COLUMN ordinals SET STORAGE EXTERNAL;

COMMENT ON TABLE gapfree.key_ranges IS 'Consecutive keys given to consecutive records, or to those in ordinals. Keys above live_until are retired. A correction deleted the rows in removed.';

CREATE TABLE gapfree.loads (
    id uuid NOT NULL,
    state text NOT NULL,
    generation integer DEFAULT 0 NOT NULL,
    table_name text,
    namespace text NOT NULL,
    workflow_id text NOT NULL,
    run_id text NOT NULL,
    task_queue text NOT NULL,
    idempotency_key text,
    spec_digest text,
    plan json,
    allocation json,
    result json,
    error json,
    target_id bigint,
    publication bigint,
    kind text,
    parent_id uuid,
    key_column text,
    key_start bigint,
    sparse boolean DEFAULT false NOT NULL,
    highest_key_before bigint,
    first_key bigint,
    rows_added bigint,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    planned_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    undone_at timestamp with time zone,
    pruned boolean DEFAULT false NOT NULL,
    timed_lookups json,
    key_from_date text,
    files_to_archive integer,
    dry_run boolean DEFAULT false NOT NULL,
    intended_target_id bigint,
    CONSTRAINT loads_state_check CHECK ((state = ANY (ARRAY['open'::text, 'published'::text, 'abandoned'::text])))
);

COMMENT ON TABLE gapfree.loads IS 'One row per load. Its lock decides between publishing and abandoning.';

COMMENT ON COLUMN gapfree.loads.timed_lookups IS 'Its lookups by asOf, and the columns that keep their times and values. Null if it made no lookup, and in loads of the first release.';

COMMENT ON COLUMN gapfree.loads.key_from_date IS 'The column whose dates gave the load its keys, as YYYYMMDD.';

COMMENT ON COLUMN gapfree.loads.intended_target_id IS 'The target that had the name when the load began, so that a load which publishes nothing follows a rename too.';

CREATE TABLE gapfree.targets (
    id bigint NOT NULL,
    relation oid,
    publications bigint NOT NULL,
    last_name name NOT NULL,
    dimension json,
    has_unknown boolean DEFAULT false NOT NULL,
    last_schema name,
    home text DEFAULT gapfree.home() NOT NULL,
    restored boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE gapfree.targets IS 'A table that was loaded. It is followed through renames. Once it is dropped or the ledger is restored, relation is null until a table is found to hold its rows.';

CREATE VIEW gapfree.target_names AS
 WITH here AS MATERIALIZED (
         SELECT gapfree.home() AS home
        )
 SELECT target.id,
    ((gapfree.format_name((COALESCE(namespace.nspname, target.last_schema))::text) || '.'::text) || (gapfree.format_name((COALESCE(class.relname, target.last_name))::text) COLLATE "default")) AS table_name,
    ((class.oid IS NULL) AND (NOT ((target.restored OR ((target.relation IS NOT NULL) AND (target.home <> here.home))) AND (EXISTS ( SELECT
           FROM (pg_class namesake
             JOIN pg_namespace place ON ((place.oid = namesake.relnamespace)))
          WHERE ((place.nspname = target.last_schema) AND (namesake.relname = target.last_name))))))) AS dropped
   FROM (((here
     CROSS JOIN gapfree.targets target)
     LEFT JOIN pg_class class ON (((class.oid = target.relation) AND (target.home = here.home))))
     LEFT JOIN pg_namespace namespace ON ((namespace.oid = class.relnamespace)));

COMMENT ON VIEW gapfree.target_names IS 'Not public. What each target is called now. After a restore, only its last name can find it.';

CREATE VIEW gapfree.load_outcomes AS
 SELECT load.id,
    COALESCE(target.table_name, load.table_name) AS table_name,
    COALESCE(target.dropped, false) AS table_dropped,
        CASE
            WHEN (load.state = 'open'::text) THEN 'open'::text
            WHEN (load.state = 'abandoned'::text) THEN
            CASE (gapfree.readable(load.error) ->> 'code'::text)
                WHEN 'CANCELLED'::text THEN 'cancelled'::text
                ELSE 'failed'::text
            END
            WHEN (load.undone_at IS NOT NULL) THEN 'undone'::text
            WHEN (load.target_id IS NOT NULL) THEN 'published'::text
            WHEN load.dry_run THEN 'dry-run'::text
            ELSE 'no-op'::text
        END AS status,
    load.dry_run,
    load.started_at,
    load.finished_at,
    load.undone_at
   FROM (gapfree.loads load
     LEFT JOIN gapfree.target_names target ON ((target.id = COALESCE(load.target_id, load.intended_target_id, ( SELECT later.target_id
           FROM gapfree.loads later
          WHERE ((later.table_name = load.table_name) AND (later.target_id IS NOT NULL) AND (later.finished_at >= load.started_at))
          ORDER BY later.finished_at
         LIMIT 1)))))
  WHERE (load.parent_id IS NULL);

COMMENT ON VIEW gapfree.load_outcomes IS 'Not public. Each load''s table and end, without reading its result. A load older than its table belongs to the next of that name.';

CREATE VIEW gapfree.load_history AS
 SELECT outcome.id AS load_id,
    outcome.table_name,
    load.table_name AS loaded_as,
    outcome.table_dropped,
    outcome.status,
    load.dry_run,
        CASE load.kind
            WHEN 'window'::text THEN 'replace'::text
            WHEN 'snapshot'::text THEN 'dimension'::text
            WHEN 'mirror'::text THEN 'merge'::text
            ELSE load.kind
        END AS mode,
    load.started_at,
    load.finished_at,
    (load.finished_at - load.started_at) AS duration,
    load.undone_at,
    ((documents.done #>> '{rows,read}'::text[]))::bigint AS rows_read,
    ((documents.done #>> '{rows,inserted}'::text[]))::bigint AS rows_inserted,
    ((documents.done #>> '{rows,updated}'::text[]))::bigint AS rows_updated,
    ((documents.done #>> '{rows,unchanged}'::text[]))::bigint AS rows_unchanged,
    ((documents.done #>> '{rows,rejected}'::text[]))::bigint AS rows_rejected,
        CASE
            WHEN (documents.done IS NOT NULL) THEN COALESCE(((documents.done ->> 'rowsRemoved'::text))::bigint, (0)::bigint)
            ELSE NULL::bigint
        END AS rows_removed,
    ((documents.done #>> '{files,loaded}'::text[]))::integer AS files_loaded,
    ((documents.done #>> '{files,skipped}'::text[]))::integer AS files_skipped,
    ((documents.done ->> 'firstKey'::text))::bigint AS first_key,
    ((documents.done ->> 'lastKey'::text))::bigint AS last_key,
    jsonb_array_length((documents.done -> 'warnings'::text)) AS warnings,
    (documents.report ->> 'code'::text) AS error_code,
    (documents.report ->> 'message'::text) AS error_message,
    load.namespace,
    load.workflow_id,
    load.run_id
   FROM (gapfree.load_outcomes outcome
     JOIN gapfree.loads load USING (id)),
    LATERAL ( SELECT
                CASE
                    WHEN (NOT load.dry_run) THEN gapfree.readable(load.result)
                    ELSE NULL::jsonb
                END AS done,
            gapfree.readable(load.error) AS report
         OFFSET 0) documents;

COMMENT ON VIEW gapfree.load_history IS 'Public: a row for each load. See docs/monitoring.md.';

CREATE TABLE gapfree.lookups (
    dimension_id bigint NOT NULL,
    fact_id bigint NOT NULL,
    column_name text NOT NULL
);

COMMENT ON TABLE gapfree.lookups IS 'A column of a table that has received keys of a dimension.';

CREATE TABLE gapfree.member_deletions (
    id bigint NOT NULL,
    target_id bigint NOT NULL,
    deleted_at timestamp with time zone NOT NULL,
    member jsonb NOT NULL
);

COMMENT ON TABLE gapfree.member_deletions IS 'Deletions at which no version ends, by natural key, since the member may have no row yet.';

ALTER TABLE gapfree.member_deletions ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.member_deletions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.member_fills (
    target_id bigint NOT NULL,
    key bigint NOT NULL,
    first_seen_at timestamp with time zone NOT NULL
);

COMMENT ON TABLE gapfree.member_fills IS 'The time of the earliest row of a member that was inferred. Its first version begins long before.';

CREATE TABLE gapfree.member_sightings (
    id bigint NOT NULL,
    target_id bigint NOT NULL,
    block bigint NOT NULL,
    latest timestamp with time zone NOT NULL,
    keys bigint[] NOT NULL,
    times timestamp with time zone[] NOT NULL,
    details jsonb[] NOT NULL
);

COMMENT ON TABLE gapfree.member_sightings IS 'Times at which members were seen and no version began, for a block of keys: all since the table first spliced, else the latest.';

ALTER TABLE gapfree.member_sightings ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.member_sightings_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.merges (
    id bigint NOT NULL,
    target_id bigint NOT NULL,
    natural_key text[] NOT NULL,
    latest_by text,
    left_rows boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE gapfree.merges IS 'The columns that a table has been merged by, and whether its latest merge left it any row.';

ALTER TABLE gapfree.merges ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.merges_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.migrations (
    id integer NOT NULL,
    name character varying(255),
    batch integer,
    migration_time timestamp with time zone
);

CREATE SEQUENCE gapfree.migrations_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE gapfree.migrations_id_seq OWNED BY gapfree.migrations.id;

CREATE TABLE gapfree.migrations_lock (
    index integer NOT NULL,
    is_locked integer
);

CREATE SEQUENCE gapfree.migrations_lock_index_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE gapfree.migrations_lock_index_seq OWNED BY gapfree.migrations_lock.index;

CREATE TABLE gapfree.partitions (
    load_id uuid NOT NULL,
    generation integer NOT NULL,
    partition integer NOT NULL,
    pieces json NOT NULL,
    tally json,
    counted_at timestamp with time zone,
    first_ordinal bigint
);

COMMENT ON TABLE gapfree.partitions IS 'The input of one count and one stage. An ordinal is a record''s place in its load, from 0.';

CREATE TABLE gapfree.receipts (
    load_id uuid NOT NULL,
    generation integer NOT NULL,
    partition integer NOT NULL,
    staging_table text NOT NULL,
    first_key bigint NOT NULL,
    rows bigint NOT NULL,
    rejected bigint NOT NULL,
    added bigint DEFAULT 0 NOT NULL,
    dropped bigint DEFAULT 0 NOT NULL,
    staged_at timestamp with time zone DEFAULT now() NOT NULL
);

COMMENT ON TABLE gapfree.receipts IS 'Commits with a partition''s staged rows. Of all attempts, only one can insert it.';

CREATE TABLE gapfree.rejects (
    load_id uuid NOT NULL,
    generation integer NOT NULL,
    partition integer NOT NULL,
    ordinal bigint NOT NULL,
    record json NOT NULL,
    reject_id bigint NOT NULL,
    content bytea
);
ALTER TABLE ONLY gapfree.rejects ALTER COLUMN content SET STORAGE EXTERNAL;

COMMENT ON TABLE gapfree.rejects IS 'Bad rows. They commit with the receipt. Their id is for replication: a unique ordinal would let a stalled attempt block others.';

COMMENT ON COLUMN gapfree.rejects.content IS 'Of a row too large for its record: the raw text and each field, as UTF-8, with the byte FF between them and FE for null.';

ALTER TABLE gapfree.rejects ALTER COLUMN reject_id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.rejects_reject_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.samples (
    load_id uuid NOT NULL,
    storage oid[],
    columns json NOT NULL,
    digests json NOT NULL
);

COMMENT ON TABLE gapfree.samples IS 'A few rows of a load, as the digests of their values by key, and the files on disk that held the table.';

CREATE VIEW gapfree.table_status AS
 WITH counted AS MATERIALIZED (
         SELECT load_outcomes.id,
            load_outcomes.table_name,
            load_outcomes.status,
            load_outcomes.started_at,
            load_outcomes.finished_at,
            load_outcomes.undone_at
           FROM gapfree.load_outcomes
          WHERE ((load_outcomes.table_name IS NOT NULL) AND (NOT load_outcomes.dry_run) AND (NOT load_outcomes.table_dropped))
        ), standing AS (
         SELECT load.id,
            load.table_name,
            load.status,
            load.started_at,
            load.finished_at,
            load.undone_at
           FROM counted load
          WHERE (NOT (EXISTS ( SELECT
                   FROM counted undone
                  WHERE ((undone.status = 'undone'::text) AND (undone.table_name = load.table_name) AND (load.status = 'no-op'::text) AND ((load.finished_at >= undone.finished_at) AND (load.finished_at <= undone.undone_at))))))
        ), summary AS (
         SELECT standing.table_name,
            max(standing.finished_at) FILTER (WHERE (standing.status = ANY (ARRAY['published'::text, 'no-op'::text]))) AS last_success_at,
            max(standing.finished_at) FILTER (WHERE (standing.status = 'published'::text)) AS last_published_at,
            max(standing.finished_at) FILTER (WHERE (standing.status = 'failed'::text)) AS last_failed_at,
            (array_agg(standing.id ORDER BY standing.finished_at DESC) FILTER (WHERE (standing.status = 'published'::text)))[1] AS published_id,
            (array_agg(standing.id ORDER BY standing.finished_at DESC) FILTER (WHERE (standing.status = 'failed'::text)))[1] AS failed_id,
            count(*) FILTER (WHERE (standing.status = 'open'::text)) AS open_loads,
            min(standing.started_at) FILTER (WHERE (standing.status = 'open'::text)) AS open_since
           FROM standing
          GROUP BY standing.table_name
        )
 SELECT summary.table_name,
        CASE
            WHEN (summary.last_failed_at > COALESCE(summary.last_success_at, '-infinity'::timestamp with time zone)) THEN 'failed'::text
            WHEN (summary.last_success_at IS NULL) THEN 'not-loaded'::text
            ELSE 'ok'::text
        END AS status,
    summary.last_success_at,
    summary.last_published_at,
    summary.published_id AS last_published_load_id,
    ((documents.done #>> '{rows,read}'::text[]))::bigint AS last_rows_read,
    ((documents.done #>> '{rows,inserted}'::text[]))::bigint AS last_rows_inserted,
    ((documents.done #>> '{rows,rejected}'::text[]))::bigint AS last_rows_rejected,
    (published.finished_at - published.started_at) AS last_duration,
    summary.last_failed_at,
    summary.failed_id AS last_failed_load_id,
    (documents.report ->> 'code'::text) AS last_error_code,
    (documents.report ->> 'message'::text) AS last_error_message,
    (summary.open_loads)::integer AS open_loads,
    summary.open_since
   FROM ((summary
     LEFT JOIN gapfree.loads published ON ((published.id = summary.published_id)))
     LEFT JOIN gapfree.loads failed ON ((failed.id = summary.failed_id))),
    LATERAL ( SELECT gapfree.readable(published.result) AS done,
            gapfree.readable(failed.error) AS report
         OFFSET 0) documents;

COMMENT ON VIEW gapfree.table_status IS 'Public: a row for each table. See docs/monitoring.md.';

ALTER TABLE gapfree.targets ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.targets_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE gapfree.tombstones (
    merge_id bigint NOT NULL,
    digest bytea NOT NULL,
    deleted_at text NOT NULL,
    absent boolean NOT NULL
);

COMMENT ON TABLE gapfree.tombstones IS 'The digest of a natural key that a merge deleted, and the latestBy that a row must pass to return. A foreign key would slow bulk deletes.';

ALTER TABLE ONLY gapfree.migrations ALTER COLUMN id SET DEFAULT nextval('gapfree.migrations_id_seq'::regclass);

ALTER TABLE ONLY gapfree.migrations_lock ALTER COLUMN index SET DEFAULT nextval('gapfree.migrations_lock_index_seq'::regclass);

ALTER TABLE ONLY gapfree.crews
    ADD CONSTRAINT crews_pkey PRIMARY KEY (load_id);

ALTER TABLE ONLY gapfree.cursor_digests
    ADD CONSTRAINT cursor_digests_pkey PRIMARY KEY (digest_set, point, digest, revision);

ALTER TABLE ONLY gapfree.cursors
    ADD CONSTRAINT cursors_pkey PRIMARY KEY (revision);

ALTER TABLE ONLY gapfree.deletions
    ADD CONSTRAINT deletions_pkey PRIMARY KEY (load_id, highest);

ALTER TABLE ONLY gapfree.departures
    ADD CONSTRAINT departures_pkey PRIMARY KEY (load_id, "position");

ALTER TABLE ONLY gapfree.dimension_times
    ADD CONSTRAINT dimension_times_pkey PRIMARY KEY (target_id);

ALTER TABLE ONLY gapfree.feeds
    ADD CONSTRAINT feeds_pkey PRIMARY KEY (target_id, publication);

ALTER TABLE ONLY gapfree.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (load_id, "position");

ALTER TABLE ONLY gapfree.inferred
    ADD CONSTRAINT inferred_pkey PRIMARY KEY (target_id, key);

ALTER TABLE ONLY gapfree.key_ranges
    ADD CONSTRAINT key_ranges_pkey PRIMARY KEY (load_id, first_key);

ALTER TABLE ONLY gapfree.loads
    ADD CONSTRAINT loads_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.loads
    ADD CONSTRAINT loads_target_id_publication_key UNIQUE (target_id, publication);

ALTER TABLE ONLY gapfree.lookups
    ADD CONSTRAINT lookups_pkey PRIMARY KEY (dimension_id, fact_id, column_name);

ALTER TABLE ONLY gapfree.member_deletions
    ADD CONSTRAINT member_deletions_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.member_fills
    ADD CONSTRAINT member_fills_pkey PRIMARY KEY (target_id, key);

ALTER TABLE ONLY gapfree.member_sightings
    ADD CONSTRAINT member_sightings_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.merges
    ADD CONSTRAINT merges_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.migrations_lock
    ADD CONSTRAINT migrations_lock_pkey PRIMARY KEY (index);

ALTER TABLE ONLY gapfree.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.partitions
    ADD CONSTRAINT partitions_pkey PRIMARY KEY (load_id, generation, partition);

ALTER TABLE ONLY gapfree.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (load_id, generation, partition);

ALTER TABLE ONLY gapfree.rejects
    ADD CONSTRAINT rejects_pkey PRIMARY KEY (reject_id);

ALTER TABLE ONLY gapfree.samples
    ADD CONSTRAINT samples_pkey PRIMARY KEY (load_id);

ALTER TABLE ONLY gapfree.targets
    ADD CONSTRAINT targets_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.tombstones
    ADD CONSTRAINT tombstones_pkey PRIMARY KEY (merge_id, digest);

CREATE INDEX crews_crew_idx ON gapfree.crews USING btree (crew);

CREATE INDEX cursors_target_id_name_revision_idx ON gapfree.cursors USING btree (target_id, name, revision);

CREATE INDEX cursors_unpruned_idx ON gapfree.cursors USING btree (target_id, name, moved_at) WHERE (NOT pruned);

CREATE INDEX departures_path_idx ON gapfree.departures USING hash (path);

CREATE INDEX feeds_load_id_idx ON gapfree.feeds USING btree (load_id);

CREATE INDEX files_digest_idx ON gapfree.files USING btree (digest);

CREATE INDEX files_members_idx ON gapfree.files USING spgist (path) WHERE ((path ~~ '%!/%'::text) OR (path ~~ 'utf8:%'::text));

CREATE INDEX files_path_idx ON gapfree.files USING hash (path);

CREATE INDEX files_second_idx ON gapfree.files USING btree ("left"(split_part(version, ':'::text, 1), '-9'::integer));

CREATE INDEX files_unpacked_digest_idx ON gapfree.files USING btree (unpacked_digest) WHERE (unpacked_digest IS NOT NULL);

CREATE INDEX loads_finished_at_idx ON gapfree.loads USING btree (finished_at) WHERE (NOT pruned);

CREATE UNIQUE INDEX loads_idempotency_key_table_name_idx ON gapfree.loads USING btree (idempotency_key, table_name) WHERE ((idempotency_key IS NOT NULL) AND (state <> 'abandoned'::text));

CREATE INDEX loads_open_idx ON gapfree.loads USING btree (started_at) WHERE (state = 'open'::text);

CREATE INDEX loads_published_name_idx ON gapfree.loads USING btree (table_name, finished_at) WHERE (target_id IS NOT NULL);

CREATE INDEX loads_started_at_idx ON gapfree.loads USING btree (started_at);

CREATE INDEX loads_timed_lookups_idx ON gapfree.loads USING btree (target_id, publication) WHERE (timed_lookups IS NOT NULL);

CREATE INDEX loads_workflow_id_idx ON gapfree.loads USING btree (workflow_id);

CREATE INDEX member_deletions_member_idx ON gapfree.member_deletions USING hash (member);

CREATE INDEX member_deletions_target_id_deleted_at_idx ON gapfree.member_deletions USING btree (target_id, deleted_at);

CREATE INDEX member_sightings_target_id_block_latest_idx ON gapfree.member_sightings USING btree (target_id, block, latest);

CREATE INDEX merges_target_id_idx ON gapfree.merges USING btree (target_id);

CREATE INDEX rejects_load_id_generation_ordinal_idx ON gapfree.rejects USING btree (load_id, generation, ordinal);

CREATE INDEX targets_relation_idx ON gapfree.targets USING btree (relation);

ALTER TABLE ONLY gapfree.crews
    ADD CONSTRAINT crews_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.cursors
    ADD CONSTRAINT cursors_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.deletions
    ADD CONSTRAINT deletions_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id);

ALTER TABLE ONLY gapfree.departures
    ADD CONSTRAINT departures_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.dimension_times
    ADD CONSTRAINT dimension_times_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.feeds
    ADD CONSTRAINT feeds_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.feeds
    ADD CONSTRAINT feeds_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.files
    ADD CONSTRAINT files_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.inferred
    ADD CONSTRAINT inferred_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.key_ranges
    ADD CONSTRAINT key_ranges_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id);

ALTER TABLE ONLY gapfree.loads
    ADD CONSTRAINT loads_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES gapfree.loads(id);

ALTER TABLE ONLY gapfree.loads
    ADD CONSTRAINT loads_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.lookups
    ADD CONSTRAINT lookups_dimension_id_fkey FOREIGN KEY (dimension_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.lookups
    ADD CONSTRAINT lookups_fact_id_fkey FOREIGN KEY (fact_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.member_deletions
    ADD CONSTRAINT member_deletions_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.member_fills
    ADD CONSTRAINT member_fills_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.member_sightings
    ADD CONSTRAINT member_sightings_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.merges
    ADD CONSTRAINT merges_target_id_fkey FOREIGN KEY (target_id) REFERENCES gapfree.targets(id);

ALTER TABLE ONLY gapfree.partitions
    ADD CONSTRAINT partitions_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.receipts
    ADD CONSTRAINT receipts_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.rejects
    ADD CONSTRAINT rejects_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.samples
    ADD CONSTRAINT samples_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;
