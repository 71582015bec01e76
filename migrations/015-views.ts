import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(helpers);
  await knex.raw(newColumns);
  await knex.raw(ownViews);
  await knex.raw(publicViews);
}

const helpers = `
  create function gapfree.readable(document json) returns jsonb language plpgsql stable strict as $$
  declare
    slash constant text := chr(92);
  begin
    return document::jsonb;
  exception when data_exception or feature_not_supported then
    -- chr(1) stands in for each escaped backslash, since JSON cannot hold it bare.
    return replace(replace(replace(document::text, slash || slash, chr(1)),
      slash || 'u', chr(1) || 'u'), chr(1), slash || slash)::jsonb;
  end $$;
  comment on function gapfree.readable is
    'The document. If it has a character that the database cannot hold, such as NUL, its escapes stay text.';

  create function gapfree.format_name(part text) returns text language sql immutable as $$
    select case when part collate "C" ~ '^[a-z_][a-z0-9_]*$' then part
                else '"' || replace(part, '"', '""') || '"' end $$;
  comment on function gapfree.format_name is 'A name as results spell it. Unlike quote_ident, it leaves keywords bare.';
  grant execute on function gapfree.readable, gapfree.format_name to public`;

const newColumns = `
  alter table gapfree.loads add dry_run boolean not null default false, add intended_target_id bigint;
  comment on column gapfree.loads.intended_target_id is
    'The target that had the name when the load began, so that a load which publishes nothing follows a rename too.';
  create index loads_published_name_idx on gapfree.loads (table_name, finished_at) where target_id is not null;

  update gapfree.loads load
  set dry_run = coalesce(gapfree.readable(result) ->> 'status' = 'dry-run',
                         gapfree.readable(plan) #>> '{spec,dryRun}' = 'true', false),
      intended_target_id = (
        select target_id from gapfree.loads earlier
        where earlier.table_name = load.table_name and earlier.target_id is not null
          and earlier.finished_at <= load.started_at
        order by earlier.finished_at desc limit 1)
  where target_id is null`;

const ownViews = `
  create view gapfree.target_names as
  with here as materialized (select gapfree.home())
  select target.id,
    gapfree.format_name(coalesce(nspname, last_schema)) || '.' ||
      gapfree.format_name(coalesce(relname, last_name)) collate "default" as table_name,
    class.oid is null and not ((restored or relation is not null and target.home <> here.home) and exists (
      select from pg_class namesake join pg_namespace place on place.oid = namesake.relnamespace
      where place.nspname = last_schema and namesake.relname = last_name)) as dropped
  from here cross join gapfree.targets target
  left join pg_class class on class.oid = relation and target.home = here.home
  left join pg_namespace namespace on namespace.oid = relnamespace;
  comment on view gapfree.target_names is
    'Not public. What each target is called now. After a restore, only its last name can find it.';

  create view gapfree.load_outcomes as
  select load.id, coalesce(target.table_name, load.table_name) as table_name,
    coalesce(target.dropped, false) as table_dropped,
    case when state = 'open' then 'open'
         when state = 'abandoned' then
           case gapfree.readable(error) ->> 'code' when 'CANCELLED' then 'cancelled' else 'failed' end
         when undone_at is not null then 'undone'
         when target_id is not null then 'published'
         when dry_run then 'dry-run'
         else 'no-op' end as status,
    dry_run, started_at, finished_at, undone_at
  from gapfree.loads load
  left join gapfree.target_names target on target.id = coalesce(target_id, intended_target_id, (
    select later.target_id from gapfree.loads later
    where later.table_name = load.table_name and later.target_id is not null
      and later.finished_at >= load.started_at
    order by later.finished_at limit 1))
  where parent_id is null;
  comment on view gapfree.load_outcomes is
    'Not public. Each load''s table and end, without reading its result. A load older than its table belongs to the next of that name.'`;

const publicViews = `
  create view gapfree.load_history as
  select id as load_id, outcome.table_name, load.table_name as loaded_as, table_dropped, status,
    load.dry_run,
    case kind when 'window' then 'replace' when 'snapshot' then 'dimension' when 'mirror' then 'merge'
              else kind end as mode,
    load.started_at, load.finished_at, load.finished_at - load.started_at as duration, load.undone_at,
    (done #>> '{rows,read}')::bigint as rows_read,
    (done #>> '{rows,inserted}')::bigint as rows_inserted,
    (done #>> '{rows,updated}')::bigint as rows_updated,
    (done #>> '{rows,unchanged}')::bigint as rows_unchanged,
    (done #>> '{rows,rejected}')::bigint as rows_rejected,
    case when done is not null then coalesce((done ->> 'rowsRemoved')::bigint, 0) end as rows_removed,
    (done #>> '{files,loaded}')::integer as files_loaded,
    (done #>> '{files,skipped}')::integer as files_skipped,
    (done ->> 'firstKey')::bigint as first_key,
    (done ->> 'lastKey')::bigint as last_key,
    jsonb_array_length(done -> 'warnings') as warnings,
    report ->> 'code' as error_code, report ->> 'message' as error_message,
    namespace, workflow_id, run_id
  from gapfree.load_outcomes outcome join gapfree.loads load using (id),
    -- The offset has each document parsed once, and not once for each column.
    lateral (select case when not load.dry_run then gapfree.readable(result) end as done,
                    gapfree.readable(error) as report offset 0) documents;
  comment on view gapfree.load_history is 'Public: a row for each load. See docs/monitoring.md.';

  create view gapfree.table_status as
  with counted as materialized (
    select id, table_name, status, started_at, finished_at, undone_at from gapfree.load_outcomes
    where table_name is not null and not dry_run and not table_dropped
  ), standing as (
    -- A no-op vouches for the loads before it, and so falls with one that is undone afterwards.
    select * from counted load where not exists (
      select from counted undone
      where undone.status = 'undone' and undone.table_name = load.table_name and load.status = 'no-op'
        and load.finished_at between undone.finished_at and undone.undone_at)
  ), summary as (
    select table_name,
      max(finished_at) filter (where status in ('published', 'no-op')) as last_success_at,
      max(finished_at) filter (where status = 'published') as last_published_at,
      max(finished_at) filter (where status = 'failed') as last_failed_at,
      (array_agg(id order by finished_at desc) filter (where status = 'published'))[1] as published_id,
      (array_agg(id order by finished_at desc) filter (where status = 'failed'))[1] as failed_id,
      count(*) filter (where status = 'open') as open_loads,
      min(started_at) filter (where status = 'open') as open_since
    from standing group by table_name
  )
  select summary.table_name,
    case when last_failed_at > coalesce(last_success_at, '-infinity') then 'failed'
         when last_success_at is null then 'not-loaded'
         else 'ok' end as status,
    last_success_at, last_published_at, published_id as last_published_load_id,
    (done #>> '{rows,read}')::bigint as last_rows_read,
    (done #>> '{rows,inserted}')::bigint as last_rows_inserted,
    (done #>> '{rows,rejected}')::bigint as last_rows_rejected,
    published.finished_at - published.started_at as last_duration,
    last_failed_at, failed_id as last_failed_load_id,
    report ->> 'code' as last_error_code, report ->> 'message' as last_error_message,
    open_loads::integer, open_since
  from summary
  left join gapfree.loads published on published.id = published_id
  left join gapfree.loads failed on failed.id = failed_id,
    lateral (select gapfree.readable(published.result) as done,
                    gapfree.readable(failed.error) as report offset 0) documents;
  comment on view gapfree.table_status is 'Public: a row for each table. See docs/monitoring.md.'`;
