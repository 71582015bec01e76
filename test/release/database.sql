-- A warehouse as e0e5c9e left it. make-fixture.ts writes this file.

CREATE SCHEMA gapfree;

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
    snapshot_at text
);

COMMENT ON TABLE gapfree.files IS 'The files of a load. Once it is published, they are its table''s file memory, until the publication forgotten_in.';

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
    CONSTRAINT loads_state_check CHECK ((state = ANY (ARRAY['open'::text, 'published'::text, 'abandoned'::text])))
);

COMMENT ON TABLE gapfree.loads IS 'One row per load. Its lock decides between publishing and abandoning.';

CREATE TABLE gapfree.lookups (
    dimension_id bigint NOT NULL,
    fact_id bigint NOT NULL,
    column_name text NOT NULL
);

COMMENT ON TABLE gapfree.lookups IS 'A column of a table that has received keys of a dimension.';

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
    record json NOT NULL
);

COMMENT ON TABLE gapfree.rejects IS 'Bad rows. They commit with the receipt. A unique index would let a stalled attempt block others.';

CREATE UNLOGGED TABLE gapfree.stage_0136026b0a3143de8bef2245081d5313_1_0_69c5bacd (
    k bigint,
    c0 text,
    c1 bigint
)
WITH (autovacuum_enabled=off);

CREATE UNLOGGED TABLE gapfree.stage_0136026b0a3143de8bef2245081d5313_1_2_d1087d79 (
    k bigint,
    c0 text,
    c1 bigint
)
WITH (autovacuum_enabled=off);

CREATE UNLOGGED TABLE gapfree.stage_2559bf47548b49e9ac912ec8f049f0f0_1_0_01cb4ce5 (
    k bigint,
    c0 text,
    c1 bigint
)
WITH (autovacuum_enabled=off);

CREATE UNLOGGED TABLE gapfree.stage_8841a3089c3d48679152ed6adb1c4869_1_0_28754553 (
    k bigint,
    c0 text,
    c1 text,
    c2 date,
    c3 timestamp with time zone
)
WITH (autovacuum_enabled=off);

CREATE UNLOGGED TABLE gapfree.stage_aabf21b477d6496b824bddb84bd05391_1_0_eb613868 (
    k bigint,
    c0 text,
    c1 text,
    c2 bigint
)
WITH (autovacuum_enabled=off);

CREATE UNLOGGED TABLE gapfree.stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139 (
    "position" integer NOT NULL,
    bytes bytea NOT NULL
)
WITH (autovacuum_enabled=off);
ALTER TABLE ONLY gapfree.stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139 ALTER COLUMN bytes SET STORAGE EXTERNAL;

CREATE TABLE gapfree.targets (
    id bigint NOT NULL,
    relation regclass,
    publications bigint NOT NULL,
    last_oid oid NOT NULL,
    last_name name NOT NULL,
    ledger_oid oid NOT NULL,
    dimension json,
    has_unknown boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE gapfree.targets IS 'A table that was loaded. It is followed through renames; once dropped, it is forgotten.';

ALTER TABLE gapfree.targets ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME gapfree.targets_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.customers (
    customer_key bigint NOT NULL,
    customer_id text,
    town text,
    valid_from timestamp with time zone,
    valid_to timestamp with time zone,
    is_current boolean
);

CREATE TABLE public.orders (
    sk bigint NOT NULL,
    item text,
    quantity bigint
);

CREATE TABLE public.payments (
    sk bigint NOT NULL,
    amount bigint
);

CREATE TABLE public.products (
    product_key bigint NOT NULL,
    sku text,
    name text
);

CREATE TABLE public.readings (
    sk bigint NOT NULL,
    reading text,
    level bigint
);

CREATE TABLE public.sales (
    sk bigint NOT NULL,
    customer_id text,
    sku text,
    sold_at date,
    customer_key bigint,
    product_key bigint
);

CREATE TABLE public.stage_dc403ce9751e4c3a84c9476a02b19b12_1_all_a537c320 (
    k bigint NOT NULL,
    c0 text,
    c1 bigint
)
WITH (autovacuum_enabled=off);

CREATE TABLE public.stock (
    sk bigint NOT NULL,
    item text,
    quantity bigint
);

ALTER TABLE ONLY gapfree.migrations ALTER COLUMN id SET DEFAULT nextval('gapfree.migrations_id_seq'::regclass);

ALTER TABLE ONLY gapfree.migrations_lock ALTER COLUMN index SET DEFAULT nextval('gapfree.migrations_lock_index_seq'::regclass);

INSERT INTO gapfree.files VALUES
	('e4001225-fe63-401b-b009-e0b4015535d4', 0, '{{folder}}/orders/1.csv', 28, '{{version of orders/1.csv}}', 'e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6', 0, 2, NULL, NULL),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 0, '{{folder}}/orders/2.csv', 39, '{{version of orders/2.csv}}', '3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e', 0, 3, NULL, NULL),
	('afc93316-74c7-4f8b-ab6b-4bfc5678fbef', 0, '{{folder}}/orders/3.csv', 29, '{{version of orders/3.csv}}', 'df6d869d2bf5daf360e0a51b6d31d15b959a863f8f5feb13839876882c8d0b4c', 0, 2, NULL, NULL),
	('5f141165-a8eb-4e47-ab9c-c92aa4523a1c', 0, '(inline rows)', 13, '', 'bdd4e2e90c77ac47a81db2e5e34e3485a79b0c23cb52405e99063cda7061a7c4', 0, 1, NULL, NULL),
	('2736e3a2-9fe4-4884-8c76-e2775359c641', 0, '{{folder}}/orders/1.csv', 28, '{{version of orders/1.csv}}', 'e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6', 0, 2, NULL, NULL),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 0, '{{folder}}/customers/2031-01-01.csv', 36, '{{version of customers/2031-01-01.csv}}', '54c59c36c1a7f74712849e530d45557a91001db26def858a01df69ed5d99434a', 0, 2, NULL, '2031-01-01T00:00:00Z'),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 1, '{{folder}}/customers/2031-02-01.csv', 35, '{{version of customers/2031-02-01.csv}}', '93dd48d696883b9e5beb8054be74c67252e144dbacbcc37085f20a1de69fdf17', 2, 2, NULL, '2031-02-01T00:00:00Z'),
	('908c8d20-10bc-453d-877a-423c42a001e6', 0, '{{folder}}/products.csv', 17, '{{version of products.csv}}', '22ceb3d8bc7d6567d2bc84b05bf35888ee282005faa099d31409fd6d05cbed0c', 0, 1, NULL, NULL),
	('de5b73f0-667e-47d6-b223-51160435b5dd', 0, '{{folder}}/sales/1.csv', 78, '{{version of sales/1.csv}}', 'cc6f9cb964063686990303ab13fdb3c33aec8cab1ee0b870a47f9a040f70c95a', 0, 3, NULL, NULL),
	('173236f4-a507-48b3-9aff-7f15baddcae6', 0, '(inline rows)', 27, '', '451d26f66c80ecb71f8d8b2eb6fe354be0b269a821d408f1481b8063890893d4', 0, 1, NULL, NULL),
	('0136026b-0a31-43de-8bef-2245081d5313', 0, '{{folder}}/readings.csv', 188, '{{version of readings.csv}}', 'a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834', 0, 24, NULL, NULL),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 0, '{{folder}}/readings.csv', 188, '{{version of readings.csv}}', 'a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834', 0, 24, NULL, NULL),
	('2559bf47-548b-49e9-ac91-2ec8f049f0f0', 0, '{{folder}}/orders/2.csv', 39, '{{version of orders/2.csv}}', '3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e', 0, 3, NULL, NULL),
	('28a5e198-28d9-4fda-b100-2a78c4cef62c', 0, '(inline rows)', 13, '', '394bb516533257b74107815e2f8664504b7c0863a097dea2349acc598bcff024', 0, 1, NULL, NULL),
	('d77fb4b4-7f07-4a61-9d31-d8b013fb7656', 0, '(query)', 83, '', 'f71a032c9c77c8cdcfaee4067b42dc86ce913f7a33b4aae645ec3d0fe20af97b', 0, 6, NULL, NULL),
	('0062994e-4923-4f50-b76e-7252045f9d67', 0, '{{folder}}/orders/1.csv', 28, '{{version of orders/1.csv}}', 'e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6', 0, 2, NULL, NULL),
	('0062994e-4923-4f50-b76e-7252045f9d67', 1, '{{folder}}/more-products.csv', 25, '{{version of more-products.csv}}', 'bd30e242ad6ee78ee6e15d858a0fbade498f73691d34e4e9f01bae1b2d73fec5', 0, 2, NULL, NULL),
	('f1df82fe-ace5-49e8-bf00-9d60700f231f', 0, '{{folder}}/orders/1.csv', 28, '{{version of orders/1.csv}}', 'e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6', 0, 2, NULL, NULL),
	('8841a308-9c3d-4867-9152-ed6adb1c4869', 0, '{{folder}}/sales/2.csv', 60, '{{version of sales/2.csv}}', '1edc891f0077ca96013d1018cafaf87a347383cb8bfeb96901d6747072caeb32', 0, 2, NULL, NULL),
	('aabf21b4-77d6-496b-824b-ddb84bd05391', 0, '{{folder}}/customers/2031-03-01.csv', 34, '{{version of customers/2031-03-01.csv}}', '19157c44f0932ff921e84ec445d8ac5c97c7539eb82c8cb829169932acc46a8a', 0, 2, NULL, NULL);

INSERT INTO gapfree.inferred VALUES
	(5, 2);

INSERT INTO gapfree.key_ranges VALUES
	('e4001225-fe63-401b-b009-e0b4015535d4', 1, 2, 2, 0, NULL, '{}'),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 3, 3, 3, 0, NULL, '{}'),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 4, 4, 4, 2, NULL, '{}'),
	('afc93316-74c7-4f8b-ab6b-4bfc5678fbef', 5, 6, 6, 0, NULL, '{}'),
	('5f141165-a8eb-4e47-ab9c-c92aa4523a1c', 1, 1, 1, 0, NULL, '{}'),
	('2736e3a2-9fe4-4884-8c76-e2775359c641', 1, 2, 2, 0, NULL, '{}'),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 1, 2, 2, 0, '{0,1}', '{}'),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 3, 3, 3, 2, '{2}', '{}'),
	('908c8d20-10bc-453d-877a-423c42a001e6', 1, 1, 1, 0, '{0}', '{}'),
	('7d7f69cd-9772-4563-a9f2-fb21dbf58863', 2, 2, 2, 1, '{1}', '{}'),
	('de5b73f0-667e-47d6-b223-51160435b5dd', 1, 3, 3, 0, NULL, '{}'),
	('173236f4-a507-48b3-9aff-7f15baddcae6', 1, 1, 1, 0, NULL, '{}');

INSERT INTO gapfree.loads VALUES
	('e4001225-fe63-401b-b009-e0b4015535d4', 'published', 1, 'public.orders', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"orders","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/1.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"orders"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":28}],"warnings":[]}', '{"firstKey":"1","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:29.011Z","warnings":[]}', '{"loadId":"e4001225-fe63-401b-b009-e0b4015535d4","status":"published","table":"public.orders","keyColumn":"sk","firstKey":"1","lastKey":"2","rows":{"read":2,"inserted":2,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[]}', NULL, 1, 1, 'append', NULL, 'sk', 1, false, NULL, 1, 2, '2026-12-29 04:05:28.956641+00', '2026-12-29 04:05:28.956641+00', '2026-12-29 04:05:29.102337+00', NULL, false),
	('0136026b-0a31-43de-8bef-2245081d5313', 'open', 1, 'public.readings', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"readings","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"parallelism":1,"partitionBytes":64,"sources":[{"files":["readings.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"readings"},"shape":{"schema":"public","name":"readings","oid":16727,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"reading","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"level","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":1,"files":{"toLoad":1,"skipped":0},"parallelism":1,"partitions":[{"label":"readings.csv, from byte 0","bytes":62},{"label":"readings.csv, from byte 62","bytes":63},{"label":"readings.csv, from byte 125","bytes":63}],"warnings":[]}', '{"firstKey":"2","counts":[8,9,7],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"reading","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["reading#1"],"optional":false,"own":{}},{"name":"level","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["level#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:30.750Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:30.686106+00', '2026-12-29 04:05:30.686106+00', NULL, NULL, false),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 'open', 1, 'public.new_readings', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"new_readings","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"parallelism":1,"partitionBytes":64,"sources":[{"files":["readings.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"new_readings"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":1,"partitions":[{"label":"readings.csv, from byte 0","bytes":62},{"label":"readings.csv, from byte 62","bytes":63},{"label":"readings.csv, from byte 125","bytes":63}],"warnings":[]}', '{"firstKey":"1","counts":[8,9,7],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"reading","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["reading#1"],"optional":false,"own":{}},{"name":"level","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["level#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:30.895Z","warnings":[],"shared":{"schema":"public","name":"stage_dc403ce9751e4c3a84c9476a02b19b12_1_all_a537c320"}}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:30.857343+00', '2026-12-29 04:05:30.857343+00', NULL, NULL, false),
	('d1f4d826-4d0b-44f1-897f-f403be478bf1', 'open', 1, 'public.planned', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"planned","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/1.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"planned"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":28}],"warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:30.939921+00', '2026-12-29 04:05:30.939921+00', NULL, NULL, false),
	('c2e5502d-5a3c-4729-a954-30e8d925eba3', 'open', 1, 'public.counted', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"counted","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/3.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"counted"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"3.csv","bytes":29}],"warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:30.976379+00', '2026-12-29 04:05:30.976379+00', NULL, NULL, false),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 'published', 1, 'public.orders', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"orders","mode":"append","newColumns":"fail","maxRejects":1,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/2.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"orders"},"shape":{"schema":"public","name":"orders","oid":16536,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"item","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"quantity","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":1,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"2.csv","bytes":39}],"warnings":[]}', '{"firstKey":"3","counts":[3],"rejectsAllowed":1,"dialects":[{"file":"{{folder}}/orders/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"reading":{},"clean":false,"widening":{"size":"If it is right as it stands, run: ALTER TABLE public.orders ALTER COLUMN \"quantity\" TYPE numeric;","kind":"If it is right as it stands, run: ALTER TABLE public.orders ALTER COLUMN \"quantity\" TYPE text;"},"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:29.174Z","warnings":[]}', '{"loadId":"4cbc54ab-d7cf-436e-892e-9a1c95c19b53","status":"published","table":"public.orders","keyColumn":"sk","firstKey":"3","lastKey":"4","rows":{"read":3,"inserted":2,"updated":0,"unchanged":0,"rejected":1},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[]}', NULL, 1, 2, 'append', NULL, 'sk', 1, false, 2, 3, 2, '2026-12-29 04:05:29.14306+00', '2026-12-29 04:05:29.14306+00', '2026-12-29 04:05:29.239606+00', NULL, false),
	('afc93316-74c7-4f8b-ab6b-4bfc5678fbef', 'published', 1, 'public.orders', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"orders","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/3.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"orders"},"shape":{"schema":"public","name":"orders","oid":16536,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"item","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"quantity","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":2,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"3.csv","bytes":29}],"warnings":[]}', '{"firstKey":"5","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/orders/3.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:29.317Z","warnings":[]}', '{"loadId":"afc93316-74c7-4f8b-ab6b-4bfc5678fbef","status":"published","table":"public.orders","keyColumn":"sk","firstKey":"5","lastKey":"6","rows":{"read":2,"inserted":2,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[]}', NULL, 1, 3, 'append', NULL, 'sk', 1, false, 4, 5, 2, '2026-12-29 04:05:29.28073+00', '2026-12-29 04:05:29.28073+00', '2026-12-29 04:05:29.373981+00', NULL, false),
	('5f141165-a8eb-4e47-ab9c-c92aa4523a1c', 'published', 1, 'public.payments', 'default', 'load', 'run', 'gapfree', 'march', '13f1413a04d218077dbeaba9309525c78ec6acc9bb6f89bca0ba416261c6d65b', '{"spec":{"table":"payments","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","idempotencyKey":"march","dryRun":false,"sources":[{"files":[],"options":{},"rows":[{"amount":5}]}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"payments"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":0,"skipped":0},"parallelism":4,"partitions":[{"label":"(inline rows)","bytes":13}],"warnings":[]}', '{"firstKey":"1","counts":[1],"rejectsAllowed":0,"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"mapping":{"columns":[{"name":"amount","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["=amount"],"optional":true,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:29.452Z","warnings":[]}', '{"loadId":"5f141165-a8eb-4e47-ab9c-c92aa4523a1c","status":"published","table":"public.payments","keyColumn":"sk","firstKey":"1","lastKey":"1","rows":{"read":1,"inserted":1,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":0,"skipped":0},"partitions":1,"warnings":[]}', NULL, 2, 1, 'append', NULL, 'sk', 1, false, NULL, 1, 1, '2026-12-29 04:05:29.417873+00', '2026-12-29 04:05:29.417873+00', '2026-12-29 04:05:29.519312+00', NULL, false),
	('2736e3a2-9fe4-4884-8c76-e2775359c641', 'published', 1, 'public.stock', 'default', 'load', 'run', 'gapfree', 'april', '18202ed470f79e1cbc43f185b62ccb17ea8376976127acdfcb3570ddfdc8020d', '{"spec":{"table":"stock","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","idempotencyKey":"april","dryRun":false,"sources":[{"files":["orders/1.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"stock"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":28}],"warnings":[]}', '{"firstKey":"1","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:29.568Z","warnings":[]}', '{"loadId":"2736e3a2-9fe4-4884-8c76-e2775359c641","status":"published","table":"public.stock","keyColumn":"sk","firstKey":"1","lastKey":"2","rows":{"read":2,"inserted":2,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[]}', NULL, 3, 1, 'append', NULL, 'sk', 1, false, NULL, 1, 2, '2026-12-29 04:05:29.547776+00', '2026-12-29 04:05:29.547776+00', '2026-12-29 04:05:29.619463+00', NULL, false),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 'published', 1, 'public.customers', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"customers","mode":"dimension","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"dimension":{"naturalKey":"customer_id","history":"town","effectiveAt":{"fromFileName":true},"onDuplicate":"fail","onAbsent":"close","maxClosed":"50%"},"connection":"default","dryRun":false,"sources":[{"files":["customers/2031-0[12]-01.csv"],"options":{}}],"key":{"column":"customer_key","strategy":"dense","start":"1"}},"table":{"schema":"public","name":"customers"},"shape":null,"key":{"name":"customer_key","type":"bigint","max":"9223372036854775807"},"dimension":{"validity":{"from":"valid_from","to":"valid_to","current":"is_current","openEnd":null,"timeType":"timestamp with time zone","flags":["true","false"]},"snapshotsSeen":0},"publicationsSeen":0,"files":{"toLoad":2,"skipped":0},"parallelism":4,"partitions":[{"label":"2031-01-01.csv and 1 more file","bytes":71}],"warnings":[]}', '{"firstKey":"1","counts":[4],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/customers/2031-01-01.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"customer_id","notNull":true,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["customerid#1"],"optional":false,"own":{}},{"name":"town","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["town#1"],"optional":false,"own":{}},{"type":"bigint","accepts":{"kind":"other"},"clean":true,"origin":"ordinal","sources":[],"optional":true,"own":{},"name":"","notNull":false,"hidden":true}],"needs":{"dimension.naturalKey[0]":0},"warnings":[]},"loadedAt":"2026-12-29T04:05:29.686Z","warnings":[]}', '{"loadId":"e88cc7a8-0516-424c-b89b-b44be7df10ae","status":"published","table":"public.customers","keyColumn":"customer_key","firstKey":"1","lastKey":"3","rows":{"read":4,"inserted":3,"updated":0,"unchanged":1,"rejected":0},"files":{"loaded":2,"skipped":0},"partitions":1,"warnings":[],"dimension":{"new":2,"returned":0,"changed":1,"closed":0,"rowsAdded":3}}', NULL, 4, 1, 'snapshot', NULL, 'customer_key', 1, false, NULL, 1, 3, '2026-12-29 04:05:29.656444+00', '2026-12-29 04:05:29.656444+00', '2026-12-29 04:05:29.956506+00', NULL, false),
	('908c8d20-10bc-453d-877a-423c42a001e6', 'published', 1, 'public.products', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"products","mode":"dimension","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"dimension":{"naturalKey":"sku","onDuplicate":"fail","onAbsent":"keep","maxClosed":"50%"},"connection":"default","dryRun":false,"sources":[{"files":["products.csv"],"options":{}}],"key":{"column":"product_key","strategy":"dense","start":"1"}},"table":{"schema":"public","name":"products"},"shape":null,"key":{"name":"product_key","type":"bigint","max":"9223372036854775807"},"dimension":{"validity":null,"snapshotsSeen":0},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"products.csv","bytes":17}],"warnings":[]}', '{"firstKey":"1","counts":[1],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/products.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"sku","notNull":true,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["sku#1"],"optional":false,"own":{}},{"name":"name","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["name#1"],"optional":false,"own":{}},{"type":"bigint","accepts":{"kind":"other"},"clean":true,"origin":"ordinal","sources":[],"optional":true,"own":{},"name":"","notNull":false,"hidden":true}],"needs":{"dimension.naturalKey[0]":0},"warnings":[]},"loadedAt":"2026-12-29T04:05:30.042Z","warnings":[]}', '{"loadId":"908c8d20-10bc-453d-877a-423c42a001e6","status":"published","table":"public.products","keyColumn":"product_key","firstKey":"1","lastKey":"1","rows":{"read":1,"inserted":1,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[],"dimension":{"new":1,"returned":0,"changed":0,"closed":0,"rowsAdded":1}}', NULL, 5, 1, 'dimension', NULL, 'product_key', 1, false, NULL, 1, 1, '2026-12-29 04:05:30.015942+00', '2026-12-29 04:05:30.015942+00', '2026-12-29 04:05:30.133336+00', NULL, false),
	('7d7f69cd-9772-4563-a9f2-fb21dbf58863', 'published', 0, 'public.products', 'default', 'load', 'run', 'gapfree', NULL, NULL, NULL, NULL, '{"loadId":"7d7f69cd-9772-4563-a9f2-fb21dbf58863","status":"published","table":"public.products","keyColumn":"product_key","firstKey":"2","lastKey":"2","rows":{"read":1,"inserted":1,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":0,"skipped":0},"partitions":0,"warnings":[]}', NULL, 5, 2, 'inferred', 'de5b73f0-667e-47d6-b223-51160435b5dd', 'product_key', 1, false, 1, 2, 1, '2026-12-29 04:05:30.310023+00', '2026-12-29 04:05:30.310023+00', '2026-12-29 04:05:30.406567+00', NULL, false),
	('de5b73f0-667e-47d6-b223-51160435b5dd', 'published', 1, 'public.sales', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"sales","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"lookups":[{"column":"customer_key","dimension":"customers","match":{"customer_id":"customer_id"},"asOf":"sold_at","onMissing":"unknown"},{"column":"product_key","dimension":"products","match":{"sku":"sku"},"onMissing":"infer"}],"connection":"default","dryRun":false,"sources":[{"files":["sales/1.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"sales"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"lookups":[{"column":"customer_key","added":false,"required":false,"dimension":{"schema":"public","name":"customers","oid":16578,"columns":[{"name":"customer_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"town","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_from","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_to","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"is_current","type":"boolean","baseType":"boolean","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["customer_key"]},"key":{"name":"customer_key","type":"bigint","max":"9223372036854775807"},"match":[{"column":{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},"from":"customer_id"}],"asOf":"sold_at","onMissing":"unknown","validity":{"from":"valid_from","to":"valid_to","current":"is_current","openEnd":null,"timeType":"timestamp with time zone","flags":["true","false"]}},{"column":"product_key","added":false,"required":false,"dimension":{"schema":"public","name":"products","oid":16636,"columns":[{"name":"product_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"name","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["product_key"]},"key":{"name":"product_key","type":"bigint","max":"9223372036854775807"},"match":[{"column":{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},"from":"sku"}],"onMissing":"infer","validity":null}],"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":78}],"warnings":[]}', '{"firstKey":"1","counts":[3],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/sales/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"customer_id","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["customerid#1"],"optional":false,"own":{}},{"name":"sku","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["sku#1"],"optional":false,"own":{}},{"name":"sold_at","notNull":false,"type":"date","accepts":{"kind":"date"},"clean":true,"sources":["soldat#1"],"optional":false,"own":{}},{"type":"timestamp with time zone","accepts":{"kind":"timestamp","zoned":true,"scale":6},"clean":true,"sources":["soldat#1"],"optional":false,"own":{},"name":"sold_at","notNull":false,"hidden":true}],"needs":{"lookups[0].match.customer_id":0,"lookups[0].asOf":3,"lookups[1].match.sku":1},"warnings":[]},"loadedAt":"2026-12-29T04:05:30.268Z","warnings":[]}', '{"loadId":"de5b73f0-667e-47d6-b223-51160435b5dd","status":"published","table":"public.sales","keyColumn":"sk","firstKey":"1","lastKey":"3","rows":{"read":3,"inserted":3,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":1,"skipped":0},"partitions":1,"warnings":[],"lookups":[{"column":"customer_key","matched":2,"missing":1,"inferred":0},{"column":"product_key","matched":2,"missing":1,"inferred":1}]}', NULL, 6, 1, 'append', NULL, 'sk', 1, false, NULL, 1, 3, '2026-12-29 04:05:30.241817+00', '2026-12-29 04:05:30.241817+00', '2026-12-29 04:05:30.470588+00', NULL, false),
	('173236f4-a507-48b3-9aff-7f15baddcae6', 'published', 1, 'public.readings', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"readings","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":[],"options":{},"rows":[{"reading":"r0","level":0}]}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"readings"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":0,"skipped":0},"parallelism":4,"partitions":[{"label":"(inline rows)","bytes":27}],"warnings":[]}', '{"firstKey":"1","counts":[1],"rejectsAllowed":0,"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"mapping":{"columns":[{"name":"reading","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["=reading"],"optional":true,"own":{}},{"name":"level","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["=level"],"optional":true,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:30.543Z","warnings":[]}', '{"loadId":"173236f4-a507-48b3-9aff-7f15baddcae6","status":"published","table":"public.readings","keyColumn":"sk","firstKey":"1","lastKey":"1","rows":{"read":1,"inserted":1,"updated":0,"unchanged":0,"rejected":0},"files":{"loaded":0,"skipped":0},"partitions":1,"warnings":[]}', NULL, 7, 1, 'append', NULL, 'sk', 1, false, NULL, 1, 1, '2026-12-29 04:05:30.52825+00', '2026-12-29 04:05:30.52825+00', '2026-12-29 04:05:30.642005+00', NULL, false),
	('2559bf47-548b-49e9-ac91-2ec8f049f0f0', 'open', 1, 'public.stock', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"stock","mode":"replace","newColumns":"fail","maxRejects":1,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/2.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"stock"},"shape":{"schema":"public","name":"stock","oid":16566,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"item","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"quantity","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":1,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"2.csv","bytes":39}],"warnings":[]}', '{"firstKey":"1","counts":[3],"rejectsAllowed":1,"dialects":[{"file":"{{folder}}/orders/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"reading":{},"clean":false,"widening":{"size":"If it is right as it stands, run: ALTER TABLE public.stock ALTER COLUMN \"quantity\" TYPE numeric;","kind":"If it is right as it stands, run: ALTER TABLE public.stock ALTER COLUMN \"quantity\" TYPE text;"},"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:31.053Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.022158+00', '2026-12-29 04:05:31.022158+00', NULL, NULL, false),
	('28a5e198-28d9-4fda-b100-2a78c4cef62c', 'open', 1, 'public.payments', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"payments","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":[],"options":{},"rows":[{"amount":7}]}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"payments"},"shape":{"schema":"public","name":"payments","oid":16556,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"amount","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":1,"files":{"toLoad":0,"skipped":0},"parallelism":4,"partitions":[{"label":"(inline rows)","bytes":13}],"warnings":[]}', '{"firstKey":"2","counts":[1],"rejectsAllowed":0,"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"mapping":{"columns":[{"name":"amount","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["=amount"],"optional":true,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:31.123Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.106833+00', '2026-12-29 04:05:31.106833+00', NULL, NULL, false),
	('d77fb4b4-7f07-4a61-9d31-d8b013fb7656', 'open', 1, 'public.items', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"items","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":[],"options":{},"query":{"query":"select item from orders order by 1","connection":"shop"}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"items"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":0,"skipped":0},"parallelism":4,"partitions":[{"label":"(query)","bytes":83}],"warnings":[]}', '{"firstKey":"1","counts":[6],"rejectsAllowed":0,"dialects":[],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}}],"warnings":[]},"loadedAt":"2026-12-29T04:05:31.231Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.200458+00', '2026-12-29 04:05:31.200458+00', NULL, NULL, false),
	('0062994e-4923-4f50-b76e-7252045f9d67', 'open', 1, 'public.pairs', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"pairs","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"connection":"default","dryRun":false,"sources":[{"files":["orders/1.csv"],"options":{},"side":0},{"files":["more-products.csv"],"options":{},"side":1}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"pairs"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":2,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":28},{"label":"more-products.csv","bytes":25}],"warnings":[]}', '{"firstKey":"1","counts":[2,0],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["quantity#1"],"optional":false,"own":{}},{"name":"sku","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["sku#1"],"optional":false,"own":{}},{"name":"name","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["name#1"],"optional":false,"own":{}}],"warnings":[]},"pairing":{"counts":[2],"targets":["sku","name"],"shift":0},"loadedAt":"2026-12-29T04:05:31.307Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.2662+00', '2026-12-29 04:05:31.2662+00', NULL, NULL, false),
	('f1df82fe-ace5-49e8-bf00-9d60700f231f', 'open', 1, 'public.loud', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"loud","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"transform":{"name":"shout"},"connection":"default","dryRun":false,"sources":[{"files":["orders/1.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"loud"},"shape":null,"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"publicationsSeen":0,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"1.csv","bytes":28}],"warnings":[]}', '{"firstKey":"1","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":false,"sources":["item#1"],"optional":false,"own":{}},{"type":"bigint","accepts":{"kind":"other"},"clean":true,"origin":"ordinal","sources":[],"optional":true,"own":{},"name":"","notNull":false,"hidden":true}],"warnings":[]},"transform":{"reading":{"columns":[{"name":"item","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["item#1"],"optional":false,"own":{}},{"name":"quantity","notNull":false,"type":"bigint","accepts":{"kind":"integer","highest":"9223372036854775807"},"clean":true,"sources":["quantity#1"],"optional":false,"own":{}}],"warnings":[]},"input":[],"columns":[["item","text"]]},"loadedAt":"2026-12-29T04:05:31.379Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.350993+00', '2026-12-29 04:05:31.350993+00', NULL, NULL, false),
	('8841a308-9c3d-4867-9152-ed6adb1c4869', 'open', 1, 'public.sales', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"sales","mode":"append","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"lookups":[{"column":"customer_key","dimension":"customers","match":{"customer_id":"customer_id"},"asOf":"sold_at","onMissing":"unknown"},{"column":"product_key","dimension":"products","match":{"sku":"sku"},"onMissing":"infer"}],"connection":"default","dryRun":false,"sources":[{"files":["sales/2.csv"],"options":{}}],"key":{"strategy":"dense","start":"1"}},"table":{"schema":"public","name":"sales"},"shape":{"schema":"public","name":"sales","oid":16674,"columns":[{"name":"sk","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"sold_at","type":"date","baseType":"date","notNull":false,"hasDefault":false,"generated":false},{"name":"customer_key","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false},{"name":"product_key","type":"bigint","baseType":"bigint","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["sk"]},"key":{"name":"sk","type":"bigint","max":"9223372036854775807"},"lookups":[{"column":"customer_key","added":false,"required":false,"dimension":{"schema":"public","name":"customers","oid":16578,"columns":[{"name":"customer_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"town","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_from","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_to","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"is_current","type":"boolean","baseType":"boolean","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["customer_key"]},"key":{"name":"customer_key","type":"bigint","max":"9223372036854775807"},"match":[{"column":{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},"from":"customer_id"}],"asOf":"sold_at","onMissing":"unknown","validity":{"from":"valid_from","to":"valid_to","current":"is_current","openEnd":null,"timeType":"timestamp with time zone","flags":["true","false"]}},{"column":"product_key","added":false,"required":false,"dimension":{"schema":"public","name":"products","oid":16636,"columns":[{"name":"product_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"name","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["product_key"]},"key":{"name":"product_key","type":"bigint","max":"9223372036854775807"},"match":[{"column":{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},"from":"sku"}],"onMissing":"infer","validity":null}],"publicationsSeen":1,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"2.csv","bytes":60}],"warnings":[]}', '{"firstKey":"4","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/sales/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"customer_id","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["customerid#1"],"optional":false,"own":{}},{"name":"sku","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["sku#1"],"optional":false,"own":{}},{"name":"sold_at","notNull":false,"type":"date","accepts":{"kind":"date"},"clean":true,"sources":["soldat#1"],"optional":false,"own":{}},{"type":"timestamp with time zone","accepts":{"kind":"timestamp","zoned":true,"scale":6},"clean":true,"sources":["soldat#1"],"optional":false,"own":{},"name":"sold_at","notNull":false,"hidden":true}],"needs":{"lookups[0].match.customer_id":0,"lookups[0].asOf":3,"lookups[1].match.sku":1},"warnings":[]},"loadedAt":"2026-12-29T04:05:31.457Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.434382+00', '2026-12-29 04:05:31.434382+00', NULL, NULL, false),
	('aabf21b4-77d6-496b-824b-ddb84bd05391', 'open', 1, 'public.customers', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"customers","mode":"dimension","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"dimension":{"naturalKey":"customer_id","history":"town","effectiveAt":{"fromFileName":true},"onDuplicate":"fail","onAbsent":"close","maxClosed":"50%"},"connection":"default","dryRun":false,"sources":[{"files":["customers/2031-03-01.csv"],"options":{}}],"key":{"column":"customer_key","strategy":"dense","start":"1"}},"table":{"schema":"public","name":"customers"},"shape":{"schema":"public","name":"customers","oid":16578,"columns":[{"name":"customer_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"customer_id","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"town","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_from","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"valid_to","type":"timestamp with time zone","baseType":"timestamp with time zone","notNull":false,"hasDefault":false,"generated":false},{"name":"is_current","type":"boolean","baseType":"boolean","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["customer_key"]},"key":{"name":"customer_key","type":"bigint","max":"9223372036854775807"},"dimension":{"validity":{"from":"valid_from","to":"valid_to","current":"is_current","openEnd":null,"timeType":"timestamp with time zone","flags":["true","false"]},"snapshotsSeen":2},"publicationsSeen":1,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"2031-03-01.csv","bytes":34}],"warnings":[]}', '{"firstKey":"4","counts":[2],"rejectsAllowed":0,"dialects":[{"file":"{{folder}}/customers/2031-03-01.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"mapping":{"columns":[{"name":"customer_id","notNull":true,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["customerid#1"],"optional":false,"own":{}},{"name":"town","notNull":false,"type":"text","accepts":{"kind":"text"},"clean":true,"sources":["town#1"],"optional":false,"own":{}},{"type":"bigint","accepts":{"kind":"other"},"clean":true,"origin":"ordinal","sources":[],"optional":true,"own":{},"name":"","notNull":false,"hidden":true}],"needs":{"dimension.naturalKey[0]":0},"warnings":[]},"loadedAt":"2026-12-29T04:05:31.541Z","warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.512787+00', '2026-12-29 04:05:31.512787+00', NULL, NULL, false),
	('89e84ab1-f1d4-43f3-b138-05dfb31d3631', 'open', 1, 'public.products', 'default', 'load', 'run', 'gapfree', NULL, NULL, '{"spec":{"table":"products","mode":"dimension","newColumns":"fail","maxRejects":0,"onChangedFile":"fail","reload":false,"allowEmpty":false,"dimension":{"naturalKey":"sku","onDuplicate":"fail","onAbsent":"keep","maxClosed":"50%"},"connection":"default","dryRun":false,"sources":[{"files":["more-products.csv"],"options":{}}],"key":{"column":"product_key","strategy":"dense","start":"1"}},"table":{"schema":"public","name":"products"},"shape":{"schema":"public","name":"products","oid":16636,"columns":[{"name":"product_key","type":"bigint","baseType":"bigint","notNull":true,"hasDefault":false,"generated":false},{"name":"sku","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false},{"name":"name","type":"text","baseType":"text","notNull":false,"hasDefault":false,"generated":false}],"primaryKey":["product_key"]},"key":{"name":"product_key","type":"bigint","max":"9223372036854775807"},"dimension":{"validity":null,"snapshotsSeen":0},"publicationsSeen":2,"files":{"toLoad":1,"skipped":0},"parallelism":4,"partitions":[{"label":"more-products.csv","bytes":25}],"warnings":[]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL, '2026-12-29 04:05:31.588456+00', '2026-12-29 04:05:31.588456+00', NULL, NULL, false);

INSERT INTO gapfree.lookups VALUES
	(4, 6, 'customer_key'),
	(5, 6, 'product_key');

INSERT INTO gapfree.migrations VALUES
	(1, '001-ledger', 1, '2026-12-29 04:05:28.857+00');

INSERT INTO gapfree.migrations_lock VALUES
	(1, 0);

INSERT INTO gapfree.partitions VALUES
	('e4001225-fe63-401b-b009-e0b4015535d4', 1, 0, '[{"file":{"path":"{{folder}}/orders/1.csv","size":28,"version":"{{version of orders/1.csv}}","source":0},"start":0,"end":28}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":28,"line":4},"checksum":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6","digestPart":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"lamp"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/1.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"1"}},"types":[]}],"firstHeader":"{{folder}}/orders/1.csv"},"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:28.99287+00', 0),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 1, 0, '[{"file":{"path":"{{folder}}/orders/2.csv","size":39,"version":"{{version of orders/2.csv}}","source":0},"start":0,"end":39}]', '{"pieces":[{"records":3,"emptyRows":0,"firstByte":0,"next":{"byte":39,"line":5},"checksum":"3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e","digestPart":"3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/2.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":3},"examples":{"text":"chair"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/2.csv","facts":{"forms":3,"signs":0,"wholeDigits":1,"scale":0,"counts":{"text":1,"number":2},"examples":{"number":"4","text":"many"}},"types":[]}],"firstHeader":"{{folder}}/orders/2.csv"},"dialects":[{"file":"{{folder}}/orders/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:29.16119+00', 0),
	('5f141165-a8eb-4e47-ab9c-c92aa4523a1c', 1, 0, '[{"file":{"path":"(inline rows)","size":13,"version":"","source":0,"content":"{\"amount\":5}\n"},"start":0,"end":13}]', '{"pieces":[{"records":1,"emptyRows":0,"firstByte":0,"next":{"byte":13,"line":2},"checksum":"bdd4e2e90c77ac47a81db2e5e34e3485a79b0c23cb52405e99063cda7061a7c4","digestPart":"bdd4e2e90c77ac47a81db2e5e34e3485a79b0c23cb52405e99063cda7061a7c4"}],"profile":{"columns":[{"id":"=amount","spelling":"amount","name":"amount","optional":true,"file":"(inline rows)","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":1},"examples":{"number":"5"}},"types":[]}]},"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"warnings":[]}', '2026-12-29 04:05:29.438918+00', 0),
	('afc93316-74c7-4f8b-ab6b-4bfc5678fbef', 1, 0, '[{"file":{"path":"{{folder}}/orders/3.csv","size":29,"version":"{{version of orders/3.csv}}","source":0},"start":0,"end":29}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":29,"line":4},"checksum":"df6d869d2bf5daf360e0a51b6d31d15b959a863f8f5feb13839876882c8d0b4c","digestPart":"df6d869d2bf5daf360e0a51b6d31d15b959a863f8f5feb13839876882c8d0b4c"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/3.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"vase"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/3.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"6"}},"types":[]}],"firstHeader":"{{folder}}/orders/3.csv"},"dialects":[{"file":"{{folder}}/orders/3.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:29.293664+00', 0),
	('2736e3a2-9fe4-4884-8c76-e2775359c641', 1, 0, '[{"file":{"path":"{{folder}}/orders/1.csv","size":28,"version":"{{version of orders/1.csv}}","source":0},"start":0,"end":28}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":28,"line":4},"checksum":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6","digestPart":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"lamp"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/1.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"1"}},"types":[]}],"firstHeader":"{{folder}}/orders/1.csv"},"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:29.56191+00', 0),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 1, 0, '[{"file":{"path":"{{folder}}/customers/2031-01-01.csv","size":36,"version":"{{version of customers/2031-01-01.csv}}","source":0},"start":0,"end":36},{"file":{"path":"{{folder}}/customers/2031-02-01.csv","size":35,"version":"{{version of customers/2031-02-01.csv}}","source":0},"start":0,"end":35}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":36,"line":4},"checksum":"54c59c36c1a7f74712849e530d45557a91001db26def858a01df69ed5d99434a","digestPart":"54c59c36c1a7f74712849e530d45557a91001db26def858a01df69ed5d99434a"},{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":35,"line":4},"checksum":"93dd48d696883b9e5beb8054be74c67252e144dbacbcc37085f20a1de69fdf17","digestPart":"93dd48d696883b9e5beb8054be74c67252e144dbacbcc37085f20a1de69fdf17"}],"profile":{"columns":[{"id":"customerid#1","spelling":"customer_id","name":"customer_id","file":"{{folder}}/customers/2031-01-01.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":4},"examples":{"text":"ada"}},"types":[]},{"id":"town#1","spelling":"town","name":"town","file":"{{folder}}/customers/2031-01-01.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":4},"examples":{"text":"Leeds"}},"types":[]}],"firstHeader":"{{folder}}/customers/2031-01-01.csv"},"dialects":[{"file":"{{folder}}/customers/2031-01-01.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:29.675014+00', 0),
	('908c8d20-10bc-453d-877a-423c42a001e6', 1, 0, '[{"file":{"path":"{{folder}}/products.csv","size":17,"version":"{{version of products.csv}}","source":0},"start":0,"end":17}]', '{"pieces":[{"records":1,"emptyRows":0,"firstByte":0,"next":{"byte":17,"line":3},"checksum":"22ceb3d8bc7d6567d2bc84b05bf35888ee282005faa099d31409fd6d05cbed0c","digestPart":"22ceb3d8bc7d6567d2bc84b05bf35888ee282005faa099d31409fd6d05cbed0c"}],"profile":{"columns":[{"id":"sku#1","spelling":"sku","name":"sku","file":"{{folder}}/products.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":1},"examples":{"text":"L1"}},"types":[]},{"id":"name#1","spelling":"name","name":"name","file":"{{folder}}/products.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":1},"examples":{"text":"lamp"}},"types":[]}],"firstHeader":"{{folder}}/products.csv"},"dialects":[{"file":"{{folder}}/products.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.031791+00', 0),
	('173236f4-a507-48b3-9aff-7f15baddcae6', 1, 0, '[{"file":{"path":"(inline rows)","size":27,"version":"","source":0,"content":"{\"reading\":\"r0\",\"level\":0}\n"},"start":0,"end":27}]', '{"pieces":[{"records":1,"emptyRows":0,"firstByte":0,"next":{"byte":27,"line":2},"checksum":"451d26f66c80ecb71f8d8b2eb6fe354be0b269a821d408f1481b8063890893d4","digestPart":"451d26f66c80ecb71f8d8b2eb6fe354be0b269a821d408f1481b8063890893d4"}],"profile":{"columns":[{"id":"=reading","spelling":"reading","name":"reading","optional":true,"file":"(inline rows)","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":1},"examples":{"text":"r0"}},"types":[]},{"id":"=level","spelling":"level","name":"level","optional":true,"file":"(inline rows)","facts":{"forms":2,"signs":0,"wholeDigits":0,"scale":0,"counts":{"number":1},"examples":{"number":"0"}},"types":[]}]},"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"warnings":[]}', '2026-12-29 04:05:30.537498+00', 0),
	('de5b73f0-667e-47d6-b223-51160435b5dd', 1, 0, '[{"file":{"path":"{{folder}}/sales/1.csv","size":78,"version":"{{version of sales/1.csv}}","source":0},"start":0,"end":78}]', '{"pieces":[{"records":3,"emptyRows":0,"firstByte":0,"next":{"byte":78,"line":5},"checksum":"cc6f9cb964063686990303ab13fdb3c33aec8cab1ee0b870a47f9a040f70c95a","digestPart":"cc6f9cb964063686990303ab13fdb3c33aec8cab1ee0b870a47f9a040f70c95a"}],"profile":{"columns":[{"id":"customerid#1","spelling":"customer_id","name":"customer_id","file":"{{folder}}/sales/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":3},"examples":{"text":"ada"}},"types":[]},{"id":"sku#1","spelling":"sku","name":"sku","file":"{{folder}}/sales/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":3},"examples":{"text":"L1"}},"types":[]},{"id":"soldat#1","spelling":"sold_at","name":"sold_at","file":"{{folder}}/sales/1.csv","facts":{"forms":16,"signs":0,"wholeDigits":0,"scale":0,"counts":{"moment":3},"examples":{"moment":"2031-01-15"}},"types":[]}],"firstHeader":"{{folder}}/sales/1.csv"},"dialects":[{"file":"{{folder}}/sales/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.255415+00', 0),
	('0136026b-0a31-43de-8bef-2245081d5313', 1, 1, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":62,"end":125,"from":{"byte":62,"line":10},"recordsBefore":8}]', '{"pieces":[{"records":9,"emptyRows":0,"firstByte":62,"next":{"byte":132,"line":19},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","headChecksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"0000000000000000000000000000000000000000000000000000000000000000"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":9},"examples":{"text":"r9"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":3,"scale":0,"counts":{"number":9},"examples":{"number":"90"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.722382+00', 8),
	('0136026b-0a31-43de-8bef-2245081d5313', 1, 0, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":0,"end":62}]', '{"pieces":[{"records":8,"emptyRows":0,"firstByte":0,"next":{"byte":62,"line":10},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":8},"examples":{"text":"r1"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":2,"scale":0,"counts":{"number":8},"examples":{"number":"10"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.71242+00', 0),
	('0136026b-0a31-43de-8bef-2245081d5313', 1, 2, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":125,"end":188,"from":{"byte":132,"line":19},"recordsBefore":17}]', '{"pieces":[{"records":7,"emptyRows":0,"firstByte":132,"next":{"byte":188,"line":26},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","headChecksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"0000000000000000000000000000000000000000000000000000000000000000"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":7},"examples":{"text":"r18"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":3,"scale":0,"counts":{"number":7},"examples":{"number":"180"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.735197+00', 17),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 1, 0, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":0,"end":62}]', '{"pieces":[{"records":8,"emptyRows":0,"firstByte":0,"next":{"byte":62,"line":10},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":8},"examples":{"text":"r1"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":2,"scale":0,"counts":{"number":8},"examples":{"number":"10"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.867443+00', 0),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 1, 1, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":62,"end":125,"from":{"byte":62,"line":10},"recordsBefore":8}]', '{"pieces":[{"records":9,"emptyRows":0,"firstByte":62,"next":{"byte":132,"line":19},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","headChecksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"0000000000000000000000000000000000000000000000000000000000000000"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":9},"examples":{"text":"r9"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":3,"scale":0,"counts":{"number":9},"examples":{"number":"90"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.875428+00', 8),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 1, 2, '[{"file":{"path":"{{folder}}/readings.csv","size":188,"version":"{{version of readings.csv}}","source":0},"start":125,"end":188,"from":{"byte":132,"line":19},"recordsBefore":17}]', '{"pieces":[{"records":7,"emptyRows":0,"firstByte":132,"next":{"byte":188,"line":26},"checksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","headChecksum":"a76b9ec5604f88dca57b6689c103acb0df1b159458de611c6ebc4152dbc95834","digestPart":"0000000000000000000000000000000000000000000000000000000000000000"}],"profile":{"columns":[{"id":"reading#1","spelling":"reading","name":"reading","file":"{{folder}}/readings.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":7},"examples":{"text":"r18"}},"types":[]},{"id":"level#1","spelling":"level","name":"level","file":"{{folder}}/readings.csv","facts":{"forms":2,"signs":0,"wholeDigits":3,"scale":0,"counts":{"number":7},"examples":{"number":"180"}},"types":[]}],"firstHeader":"{{folder}}/readings.csv"},"dialects":[{"file":"{{folder}}/readings.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.883219+00', 17),
	('d1f4d826-4d0b-44f1-897f-f403be478bf1', 1, 0, '[{"file":{"path":"{{folder}}/orders/1.csv","size":28,"version":"{{version of orders/1.csv}}","source":0},"start":0,"end":28}]', NULL, NULL, NULL),
	('c2e5502d-5a3c-4729-a954-30e8d925eba3', 1, 0, '[{"file":{"path":"{{folder}}/orders/3.csv","size":29,"version":"{{version of orders/3.csv}}","source":0},"start":0,"end":29}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":29,"line":4},"checksum":"df6d869d2bf5daf360e0a51b6d31d15b959a863f8f5feb13839876882c8d0b4c","digestPart":"df6d869d2bf5daf360e0a51b6d31d15b959a863f8f5feb13839876882c8d0b4c"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/3.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"vase"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/3.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"6"}},"types":[]}],"firstHeader":"{{folder}}/orders/3.csv"},"dialects":[{"file":"{{folder}}/orders/3.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:30.987826+00', NULL),
	('28a5e198-28d9-4fda-b100-2a78c4cef62c', 1, 0, '[{"file":{"path":"(inline rows)","size":13,"version":"","source":0,"content":"{\"amount\":7}\n"},"start":0,"end":13}]', '{"pieces":[{"records":1,"emptyRows":0,"firstByte":0,"next":{"byte":13,"line":2},"checksum":"394bb516533257b74107815e2f8664504b7c0863a097dea2349acc598bcff024","digestPart":"394bb516533257b74107815e2f8664504b7c0863a097dea2349acc598bcff024"}],"profile":{"columns":[{"id":"=amount","spelling":"amount","name":"amount","optional":true,"file":"(inline rows)","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":1},"examples":{"number":"7"}},"types":[]}]},"dialects":[{"file":"(inline rows)","options":{"format":"jsonl"}}],"warnings":[]}', '2026-12-29 04:05:31.114691+00', 0),
	('2559bf47-548b-49e9-ac91-2ec8f049f0f0', 1, 0, '[{"file":{"path":"{{folder}}/orders/2.csv","size":39,"version":"{{version of orders/2.csv}}","source":0},"start":0,"end":39}]', '{"pieces":[{"records":3,"emptyRows":0,"firstByte":0,"next":{"byte":39,"line":5},"checksum":"3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e","digestPart":"3da67d1b7c4cc8080a973a0e55fac35f315db4e65c3562ef34f8fd539604ec0e"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/2.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":3},"examples":{"text":"chair"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/2.csv","facts":{"forms":3,"signs":0,"wholeDigits":1,"scale":0,"counts":{"text":1,"number":2},"examples":{"number":"4","text":"many"}},"types":[]}],"firstHeader":"{{folder}}/orders/2.csv"},"dialects":[{"file":"{{folder}}/orders/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.034808+00', 0),
	('d77fb4b4-7f07-4a61-9d31-d8b013fb7656', 1, 0, '[{"file":{"path":"(query)","size":83,"version":"","source":0,"spool":"stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139"},"start":0,"end":83}]', '{"pieces":[{"records":6,"emptyRows":0,"firstByte":0,"next":{"byte":83,"line":8},"checksum":"f71a032c9c77c8cdcfaee4067b42dc86ce913f7a33b4aae645ec3d0fe20af97b","digestPart":"f71a032c9c77c8cdcfaee4067b42dc86ce913f7a33b4aae645ec3d0fe20af97b"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"(query)","facts":{"forms":0,"signs":0,"wholeDigits":0,"scale":0,"counts":{},"examples":{}},"types":["text"]}],"firstHeader":"(query)"},"dialects":[],"warnings":[]}', '2026-12-29 04:05:31.218893+00', 0),
	('0062994e-4923-4f50-b76e-7252045f9d67', 1, 0, '[{"file":{"path":"{{folder}}/orders/1.csv","size":28,"version":"{{version of orders/1.csv}}","source":0},"start":0,"end":28}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":28,"line":4},"checksum":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6","digestPart":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"lamp"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/1.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"1"}},"types":[]}],"firstHeader":"{{folder}}/orders/1.csv"},"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.278882+00', 0),
	('0062994e-4923-4f50-b76e-7252045f9d67', 1, 1, '[{"file":{"path":"{{folder}}/more-products.csv","size":25,"version":"{{version of more-products.csv}}","source":1},"start":0,"end":25}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":25,"line":4},"checksum":"bd30e242ad6ee78ee6e15d858a0fbade498f73691d34e4e9f01bae1b2d73fec5","digestPart":"bd30e242ad6ee78ee6e15d858a0fbade498f73691d34e4e9f01bae1b2d73fec5"}],"profile":{"columns":[{"id":"sku#1","spelling":"sku","name":"sku","file":"{{folder}}/more-products.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"L1"}},"types":[]},{"id":"name#1","spelling":"name","name":"name","file":"{{folder}}/more-products.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"lamp"}},"types":[]}],"firstHeader":"{{folder}}/more-products.csv"},"dialects":[{"file":"{{folder}}/more-products.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.292363+00', 2),
	('8841a308-9c3d-4867-9152-ed6adb1c4869', 1, 0, '[{"file":{"path":"{{folder}}/sales/2.csv","size":60,"version":"{{version of sales/2.csv}}","source":0},"start":0,"end":60}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":60,"line":4},"checksum":"1edc891f0077ca96013d1018cafaf87a347383cb8bfeb96901d6747072caeb32","digestPart":"1edc891f0077ca96013d1018cafaf87a347383cb8bfeb96901d6747072caeb32"}],"profile":{"columns":[{"id":"customerid#1","spelling":"customer_id","name":"customer_id","file":"{{folder}}/sales/2.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"bob"}},"types":[]},{"id":"sku#1","spelling":"sku","name":"sku","file":"{{folder}}/sales/2.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"R3"}},"types":[]},{"id":"soldat#1","spelling":"sold_at","name":"sold_at","file":"{{folder}}/sales/2.csv","facts":{"forms":16,"signs":0,"wholeDigits":0,"scale":0,"counts":{"moment":2},"examples":{"moment":"2031-02-20"}},"types":[]}],"firstHeader":"{{folder}}/sales/2.csv"},"dialects":[{"file":"{{folder}}/sales/2.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.445561+00', 0),
	('f1df82fe-ace5-49e8-bf00-9d60700f231f', 1, 0, '[{"file":{"path":"{{folder}}/orders/1.csv","size":28,"version":"{{version of orders/1.csv}}","source":0},"start":0,"end":28}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":28,"line":4},"checksum":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6","digestPart":"e8f97f57ef6483a7d67531427471b1be2b2dec3e3bccbfcd0e227a0afe0e91a6"}],"profile":{"columns":[{"id":"item#1","spelling":"item","name":"item","file":"{{folder}}/orders/1.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"lamp"}},"types":[]},{"id":"quantity#1","spelling":"quantity","name":"quantity","file":"{{folder}}/orders/1.csv","facts":{"forms":2,"signs":0,"wholeDigits":1,"scale":0,"counts":{"number":2},"examples":{"number":"1"}},"types":[]}],"firstHeader":"{{folder}}/orders/1.csv"},"dialects":[{"file":"{{folder}}/orders/1.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.370352+00', 0),
	('aabf21b4-77d6-496b-824b-ddb84bd05391', 1, 0, '[{"file":{"path":"{{folder}}/customers/2031-03-01.csv","size":34,"version":"{{version of customers/2031-03-01.csv}}","source":0},"start":0,"end":34}]', '{"pieces":[{"records":2,"emptyRows":0,"firstByte":0,"next":{"byte":34,"line":4},"checksum":"19157c44f0932ff921e84ec445d8ac5c97c7539eb82c8cb829169932acc46a8a","digestPart":"19157c44f0932ff921e84ec445d8ac5c97c7539eb82c8cb829169932acc46a8a"}],"profile":{"columns":[{"id":"customerid#1","spelling":"customer_id","name":"customer_id","file":"{{folder}}/customers/2031-03-01.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"ada"}},"types":[]},{"id":"town#1","spelling":"town","name":"town","file":"{{folder}}/customers/2031-03-01.csv","facts":{"forms":1,"signs":0,"wholeDigits":0,"scale":0,"counts":{"text":2},"examples":{"text":"Hull"}},"types":[]}],"firstHeader":"{{folder}}/customers/2031-03-01.csv"},"dialects":[{"file":"{{folder}}/customers/2031-03-01.csv","options":{"format":"csv","delimiter":",","quote":"\"","escape":"\"","header":true,"skipRows":0,"trim":false}}],"warnings":[]}', '2026-12-29 04:05:31.530818+00', 0),
	('89e84ab1-f1d4-43f3-b138-05dfb31d3631', 1, 0, '[{"file":{"path":"{{folder}}/more-products.csv","size":25,"version":"{{version of more-products.csv}}","source":0},"start":0,"end":25}]', NULL, NULL, NULL);

INSERT INTO gapfree.receipts VALUES
	('e4001225-fe63-401b-b009-e0b4015535d4', 1, 0, 'stage_e4001225fe63401bb009e0b4015535d4_1_0_61ab0472', 1, 2, 0, 0, 0, '2026-12-29 04:05:29.025436+00'),
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 1, 0, 'stage_4cbc54abd7cf436e892e9a1c95c19b53_1_0_9ac6a56d', 3, 2, 1, 0, 0, '2026-12-29 04:05:29.183556+00'),
	('afc93316-74c7-4f8b-ab6b-4bfc5678fbef', 1, 0, 'stage_afc9331674c74f8bab6b4bfc5678fbef_1_0_53d82c44', 5, 2, 0, 0, 0, '2026-12-29 04:05:29.326966+00'),
	('5f141165-a8eb-4e47-ab9c-c92aa4523a1c', 1, 0, 'stage_5f141165a8eb4e47ab9cc92aa4523a1c_1_0_90e38f0f', 1, 1, 0, 0, 0, '2026-12-29 04:05:29.465317+00'),
	('2736e3a2-9fe4-4884-8c76-e2775359c641', 1, 0, 'stage_2736e3a29fe448848c76e2775359c641_1_0_ed39801d', 1, 2, 0, 0, 0, '2026-12-29 04:05:29.580451+00'),
	('e88cc7a8-0516-424c-b89b-b44be7df10ae', 1, 0, 'stage_e88cc7a80516424cb89bb44be7df10ae_1_0_9e1fdfed', 1, 4, 0, 0, 0, '2026-12-29 04:05:29.701588+00'),
	('908c8d20-10bc-453d-877a-423c42a001e6', 1, 0, 'stage_908c8d2010bc453d877a423c42a001e6_1_0_95549827', 1, 1, 0, 0, 0, '2026-12-29 04:05:30.051734+00'),
	('de5b73f0-667e-47d6-b223-51160435b5dd', 1, 0, 'stage_de5b73f0667e47d6b22351160435b5dd_1_0_950b6572', 1, 3, 0, 0, 0, '2026-12-29 04:05:30.282047+00'),
	('173236f4-a507-48b3-9aff-7f15baddcae6', 1, 0, 'stage_173236f4a50748b39aff7f15baddcae6_1_0_b06d0b3e', 1, 1, 0, 0, 0, '2026-12-29 04:05:30.573572+00'),
	('0136026b-0a31-43de-8bef-2245081d5313', 1, 0, 'stage_0136026b0a3143de8bef2245081d5313_1_0_69c5bacd', 2, 8, 0, 0, 0, '2026-12-29 04:05:30.79221+00'),
	('0136026b-0a31-43de-8bef-2245081d5313', 1, 2, 'stage_0136026b0a3143de8bef2245081d5313_1_2_d1087d79', 19, 7, 0, 0, 0, '2026-12-29 04:05:30.825554+00'),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 1, 0, 'stage_dc403ce9751e4c3a84c9476a02b19b12_1_all_a537c320', 1, 8, 0, 0, 0, '2026-12-29 04:05:30.909929+00'),
	('dc403ce9-751e-4c3a-84c9-476a02b19b12', 1, 2, 'stage_dc403ce9751e4c3a84c9476a02b19b12_1_all_a537c320', 18, 7, 0, 0, 0, '2026-12-29 04:05:30.91784+00'),
	('2559bf47-548b-49e9-ac91-2ec8f049f0f0', 1, 0, 'stage_2559bf47548b49e9ac912ec8f049f0f0_1_0_01cb4ce5', 1, 2, 1, 0, 0, '2026-12-29 04:05:31.065287+00'),
	('8841a308-9c3d-4867-9152-ed6adb1c4869', 1, 0, 'stage_8841a3089c3d48679152ed6adb1c4869_1_0_28754553', 4, 2, 0, 0, 0, '2026-12-29 04:05:31.478338+00'),
	('aabf21b4-77d6-496b-824b-ddb84bd05391', 1, 0, 'stage_aabf21b477d6496b824bddb84bd05391_1_0_eb613868', 4, 2, 0, 0, 0, '2026-12-29 04:05:31.548964+00');

INSERT INTO gapfree.rejects VALUES
	('4cbc54ab-d7cf-436e-892e-9a1c95c19b53', 1, 0, 1, '{"file":"{{folder}}/orders/2.csv","line":3,"row":2,"column":"quantity","code":"BAD_VALUE","reason":"\"many\" is not a valid bigint.","raw":"shelf,many","ordinal":1,"header":["item","quantity"],"fields":["shelf","many"]}'),
	('2559bf47-548b-49e9-ac91-2ec8f049f0f0', 1, 0, 1, '{"file":"{{folder}}/orders/2.csv","line":3,"row":2,"column":"quantity","code":"BAD_VALUE","reason":"\"many\" is not a valid bigint.","raw":"shelf,many","ordinal":1,"header":["item","quantity"],"fields":["shelf","many"]}');

INSERT INTO gapfree.stage_0136026b0a3143de8bef2245081d5313_1_0_69c5bacd VALUES
	(2, 'r1', 10),
	(3, 'r2', 20),
	(4, 'r3', 30),
	(5, 'r4', 40),
	(6, 'r5', 50),
	(7, 'r6', 60),
	(8, 'r7', 70),
	(9, 'r8', 80);

INSERT INTO gapfree.stage_0136026b0a3143de8bef2245081d5313_1_2_d1087d79 VALUES
	(19, 'r18', 180),
	(20, 'r19', 190),
	(21, 'r20', 200),
	(22, 'r21', 210),
	(23, 'r22', 220),
	(24, 'r23', 230),
	(25, 'r24', 240);

INSERT INTO gapfree.stage_2559bf47548b49e9ac912ec8f049f0f0_1_0_01cb4ce5 VALUES
	(1, 'chair', 4),
	(2, 'rug', 3);

INSERT INTO gapfree.stage_8841a3089c3d48679152ed6adb1c4869_1_0_28754553 VALUES
	(4, 'bob', 'R3', '2031-02-20', '2031-02-20 00:00:00+00'),
	(5, 'ada', 'L1', '2031-01-20', '2031-01-20 00:00:00+00');

INSERT INTO gapfree.stage_aabf21b477d6496b824bddb84bd05391_1_0_eb613868 VALUES
	(4, 'ada', 'Hull', 0),
	(5, 'cat', 'Ely', 1);

INSERT INTO gapfree.stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139 VALUES
	(0, '\x227b22226e616d6522223a22226974656d22222c22227479706522223a22227465787422227d220a226368616972220a22636c6f636b220a226465736b220a226c616d70220a22727567220a2276617365220a');

INSERT INTO gapfree.targets OVERRIDING SYSTEM VALUE VALUES
	(1, 'public.orders', 3, 16536, 'orders', 16400, NULL, false),
	(2, 'public.payments', 1, 16556, 'payments', 16400, NULL, false),
	(3, 'public.stock', 1, 16566, 'stock', 16400, NULL, false),
	(5, 'public.products', 2, 16636, 'products', 16400, '{"naturalKey":["sku"],"validity":null}', false),
	(4, 'public.customers', 1, 16578, 'customers', 16400, '{"naturalKey":["customer_id"],"validity":{"from":"valid_from","to":"valid_to","current":"is_current","openEnd":null,"timeType":"timestamp with time zone","flags":["true","false"]}}', true),
	(6, 'public.sales', 1, 16674, 'sales', 16400, NULL, false),
	(7, 'public.readings', 1, 16727, 'readings', 16400, NULL, false);

INSERT INTO public.customers VALUES
	(2, 'bob', 'York', '2031-01-01 00:00:00+00', NULL, true),
	(1, 'ada', 'Leeds', '2031-01-01 00:00:00+00', '2031-02-01 00:00:00+00', false),
	(3, 'ada', 'Bath', '2031-02-01 00:00:00+00', NULL, true),
	(-1, NULL, NULL, '1900-01-01 00:00:00+00', NULL, true);

INSERT INTO public.orders VALUES
	(1, 'lamp', 1),
	(2, 'desk', 2),
	(3, 'chair', 4),
	(4, 'rug', 3),
	(5, 'vase', 6),
	(6, 'clock', 7);

INSERT INTO public.payments VALUES
	(1, 5);

INSERT INTO public.products VALUES
	(1, 'L1', 'lamp'),
	(2, 'D2', NULL);

INSERT INTO public.readings VALUES
	(1, 'r0', 0);

INSERT INTO public.sales VALUES
	(1, 'ada', 'L1', '2031-01-15', 1, 1),
	(2, 'ada', 'D2', '2031-02-15', 3, 2),
	(3, 'eve', 'L1', '2031-02-16', -1, 1);

INSERT INTO public.stage_dc403ce9751e4c3a84c9476a02b19b12_1_all_a537c320 VALUES
	(1, 'r1', 10),
	(2, 'r2', 20),
	(3, 'r3', 30),
	(4, 'r4', 40),
	(5, 'r5', 50),
	(6, 'r6', 60),
	(7, 'r7', 70),
	(8, 'r8', 80),
	(18, 'r18', 180),
	(19, 'r19', 190),
	(20, 'r20', 200),
	(21, 'r21', 210),
	(22, 'r22', 220),
	(23, 'r23', 230),
	(24, 'r24', 240);

INSERT INTO public.stock VALUES
	(1, 'lamp', 1),
	(2, 'desk', 2);

SELECT pg_catalog.setval('gapfree.migrations_id_seq', 1, true);

SELECT pg_catalog.setval('gapfree.migrations_lock_index_seq', 1, true);

SELECT pg_catalog.setval('gapfree.targets_id_seq', 7, true);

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

ALTER TABLE ONLY gapfree.migrations_lock
    ADD CONSTRAINT migrations_lock_pkey PRIMARY KEY (index);

ALTER TABLE ONLY gapfree.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY gapfree.partitions
    ADD CONSTRAINT partitions_pkey PRIMARY KEY (load_id, generation, partition);

ALTER TABLE ONLY gapfree.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (load_id, generation, partition);

ALTER TABLE ONLY gapfree.stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139
    ADD CONSTRAINT stage_d77fb4b47f074a619d31d8b013fb7656_1_query_14cb2139_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY gapfree.targets
    ADD CONSTRAINT targets_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.customers
    ADD CONSTRAINT customers_pkey PRIMARY KEY (customer_key);

ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (sk);

ALTER TABLE ONLY public.payments
    ADD CONSTRAINT payments_pkey PRIMARY KEY (sk);

ALTER TABLE ONLY public.products
    ADD CONSTRAINT products_pkey PRIMARY KEY (product_key);

ALTER TABLE ONLY public.readings
    ADD CONSTRAINT readings_pkey PRIMARY KEY (sk);

ALTER TABLE ONLY public.sales
    ADD CONSTRAINT sales_pkey PRIMARY KEY (sk);

ALTER TABLE ONLY public.stock
    ADD CONSTRAINT stock_pkey PRIMARY KEY (sk);

CREATE INDEX files_digest_idx ON gapfree.files USING btree (digest);

CREATE INDEX files_path_idx ON gapfree.files USING hash (path);

CREATE INDEX loads_finished_at_idx ON gapfree.loads USING btree (finished_at) WHERE (NOT pruned);

CREATE UNIQUE INDEX loads_idempotency_key_table_name_idx ON gapfree.loads USING btree (idempotency_key, table_name) WHERE ((idempotency_key IS NOT NULL) AND (state <> 'abandoned'::text));

CREATE INDEX loads_open_idx ON gapfree.loads USING btree (started_at) WHERE (state = 'open'::text);

CREATE INDEX loads_started_at_idx ON gapfree.loads USING btree (started_at);

CREATE INDEX loads_workflow_id_idx ON gapfree.loads USING btree (workflow_id);

CREATE INDEX rejects_load_id_generation_ordinal_idx ON gapfree.rejects USING btree (load_id, generation, ordinal);

CREATE INDEX targets_relation_idx ON gapfree.targets USING btree (relation);

CREATE UNIQUE INDEX customers_customer_id_idx ON public.customers USING btree (customer_id) WHERE (is_current = true);

CREATE INDEX customers_customer_id_valid_from_idx ON public.customers USING btree (customer_id, valid_from);

CREATE UNIQUE INDEX products_sku_idx ON public.products USING btree (sku);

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

ALTER TABLE ONLY gapfree.partitions
    ADD CONSTRAINT partitions_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.receipts
    ADD CONSTRAINT receipts_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;

ALTER TABLE ONLY gapfree.rejects
    ADD CONSTRAINT rejects_load_id_fkey FOREIGN KEY (load_id) REFERENCES gapfree.loads(id) ON DELETE CASCADE;
