const KiB = 1024;
const MiB = 1024 * KiB;

/** The bounds that several parts know, each with its reason. `docs/limits.md` says what happens past each. */
export const limits = {
  /** Bounds the workflow's history and PostgreSQL's lock table. Beyond it, partitions grow. */
  partitions: 512,
  /** Of all the loads in one transaction. Each holds up to three of PostgreSQL's 6,400 locks. */
  partitionsTogether: 2000,
  /** Activities of one load in flight. Temporal allows 2,000 pending. */
  parallelism: 64,
  /** The file list is held in memory while planning. */
  files: 200_000,
  /** A spec as JSON. It travels in Temporal payloads, which hold 2 MiB. */
  specBytes: 1 * MiB,
  /** Each adds about 25 events to its pipeline's history, and has a share of `pipelineResultBytes`. */
  pipelineLoads: 500,
  /** The results of a pipeline's loads as JSON. They travel in one payload, with the loads' states. */
  pipelineResultBytes: 1_500_000,
  /** Loads of one pipeline that count and stage at once. Each has its own `parallelism`. */
  pipelineLanes: 4,
  /** It is part of a workflow's id and summary. */
  pipelineNameLength: 100,
  /** Inline rows as JSON. They leave room in a spec for its other fields. */
  inlineBytes: 1_000_000,
  /** Levels of arrays and objects in one value. PostgreSQL's stack bounds what jsonb takes. */
  nesting: 200,
  /** A record is held whole. This also ends the search for a quote that never closes. */
  recordBytes: 32 * MiB,
  /** A zstd window is held in memory. Level 19 needs 8 MiB. */
  zstdWindowBytes: 32 * MiB,
  /** Entries of one archive, folders included. Their list is held in memory. */
  archiveMembers: 100_000,
  /** How many times its size an archive may unpack to. Exports reach about 20, and Deflate 1,032. */
  archiveExpansion: 200,
  /** Any archive may unpack to this much, which costs little however well it was packed. */
  freeExpansionBytes: 256 * MiB,
  /** A tar.gz or a zipped member of up to this size is held unpacked, and so read in any order. */
  heldArchiveBytes: 64 * MiB,
  /** Partitions' worth that a tar.gz counts as. Each of them unpacks it from its start. */
  partitionsPerTarGz: 4,
  /** A URL that cannot be read by ranges is kept in staging, which an endless answer would fill. */
  downloadBytes: 32 * 1024 * MiB,
  /** Redirects from one URL. More are a circle. */
  redirects: 10,
  /** A web server that sends nothing for this long has stalled. */
  httpSilenceMs: 60_000,
  /** A workbook is held in memory, still packed. */
  workbookBytes: 64 * MiB,
  /** A sheet's XML. It is streamed, so this bounds only the time that a small file can cost. */
  sheetBytes: 512 * MiB,
  /** The XML of any other part. The shared strings are held in memory. */
  workbookPartBytes: 64 * MiB,
  /** A Parquet page is decoded whole, and one is held for each column. Writers aim at 1 MiB. */
  parquetPageBytes: 128 * MiB,
  /** A Parquet footer is parsed whole by every partition of its file. */
  parquetFooterBytes: 16 * MiB,
  /** PostgreSQL's 1,600, less the key and the row's position in staging. */
  columns: 1598,
  /** PostgreSQL cuts longer names. */
  nameBytes: 63,
  /** Partitions that one load adds to its table. Each takes about six of PostgreSQL's 6,400 locks. */
  newTablePartitions: 500,
  /** A new partition this far from the rest is more likely a slip than history. */
  strayYears: 10,
  /** It is kept in an index, and may be part of a workflow's id. */
  idempotencyKeyLength: 200,
  /** Plans of one load. A new plan means that another load, or DDL, got there first. */
  generations: 10,
  /** The same behind a load of its own table in one transaction, which would overtake it every time. */
  generationsBehindSameTable: 3,
  /** Temporal terminates a workflow at 51,200 events. The rest are for publishing or giving up. */
  historyEvents: 50_000,
  /** Temporal terminates a workflow at 50 MiB too. The rest is for a pipeline's results. */
  historyBytes: 35 * MiB,
  /** Rounds of staging in one plan. Each further round means that PostgreSQL crashed. */
  stageRounds: 5,
  /** A server that has not answered by then is called unreachable. */
  connectMs: 10_000,
  /** How long a step retries by default: enough for a failover, or for another large load. */
  retryDeadlineMs: 3_600_000,
  /** Attempts of one step that may die with their worker, in case the step is what kills it. */
  lostAttempts: 20,
  /** Hooks in `after`, or in `onFailure`. Each call keeps a copy of the result in the history. */
  hooks: 10,
  /** Attempts of one hook. The pauses double from 1 s, so a result waits about a minute for them. */
  hookAttempts: 7,
  /** The longest pause that a webhook's `Retry-After` can ask for. */
  hookPauseMs: 60_000,
  /** One attempt of a function: enough for a long dbt run, and over before the next night. */
  hookMs: 6 * 3_600_000,
  /** The wait for a webhook's answer. */
  webhookMs: 30_000,
  /** Small files in one partition, so that many of them are still read side by side. */
  filesPerPartition: 1000,
  /** Files that `archiveTo` moves side by side, and records in one transaction. */
  filesMovedAtOnce: 32,
  /** Looks at a file to archive. Each further one means that another program got in the way. */
  archiveRounds: 3,
  /** The longest wait for a lock. For a table's, only behind transactions that keep changing. */
  lockWaitMs: 5000,
  /** The usual wait for a table's lock, during which its other writers queue too. */
  tableWaitMs: 250,
  /** The wait for any other lock, such as a row's, while a table's is held. */
  holdingWaitMs: 1000,
  /** How long a publish that holds the table's lock waits for the next partition to be staged. */
  stagingWaitMs: 3000,
  /** How long a publish waits for older snapshots before it inserts rather than adopts or attaches. */
  adoptWaitMs: 1500,
  /** How long a cursor waits for its source's open transactions, before it leaves them to a later load. */
  cursorWaitMs: 3000,
  /** A frozen worker loses its locks after this long. */
  idleInTransactionMs: 15_000,
  /** Characters in a `fromPath`. Matching takes at most its length times the path's. */
  pathTemplateLength: 1000,
  /** Staging tables dropped per transaction, each of which takes about six locks. */
  dropsPerTransaction: 32,
  /** An open load that has made no progress for this long is abandoned, whatever Temporal says. */
  stalledDays: 7,
  /** How long a spool waits for its load to enter the ledger: as long as a plan's attempt may last. */
  unplannedSpoolHours: 12,
  /** How long the ledger keeps per-partition detail, and loads that changed no table. */
  detailDays: 30,
  /** Loads that one sweep deals with, so that it never holds up the plan that runs it. */
  loadsPerSweep: 32,
  /** Columns in `replace.by`. Each pattern of NULLs among them needs a search of its own. */
  groupColumns: 8,
  /** The size of a load's sample, by which its rows are known again. */
  sampledRows: 16,
  sampledColumns: 50,
  /** Samples that one query compares with their table. A restored table is judged by so many loads. */
  samplesAtOnce: 500,
  /** Tables that are gone, whose samples a table without a memory is compared with. */
  lostTargets: 10,
  /** A sweep asks Temporal about each open load. One that finds this many is followed by a rest. */
  busyLoads: 8,
  /** That rest, without which n loads at once would ask n² questions. */
  sweepRestMs: 10_000,
  /** Values in one partition that only PostgreSQL can find bad. Each costs a reading of it. */
  refusalsPerPartition: 100,
  /** Rejects that are gathered before they are passed on, by `sizeOfReject`. One may be larger. */
  heldRejectBytes: 2 * MiB,
  /** Bad rows that a dry run keeps of each partition. It counts them all. */
  previewRejects: 1000,
  /** Searches for rows that break a constraint, where leaving some out makes others break one. */
  violationRounds: 20,
  /** Characters of a value shown in a message. */
  excerptLength: 200,
  /** Warnings kept in a result, which must fit a Temporal payload. */
  warnings: 50,
} as const;
