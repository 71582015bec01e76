name: nightly
atomic: true
vars: { schema: dw }

loads:
  # The shop's database, from where the last night stopped. A new town makes a new version.
  - source: { connection: shop, table: customers, cursor: updated_at }
    table: ${schema}.customers
    key: customer_key
    mode: dimension
    dimension:
      naturalKey: [customer_id]
      history: [town]
      effectiveAt: { column: updated_at }

  # The till vendor's zip, with a file for each store.
  - source:
      files: drop/*.zip
      trailer: "TRAILER,{rows},{sum:amount}"
      minAge: 1m
      archiveTo: archive/
    table: ${schema}.sales
    key: sale_key
    partitionBy: { column: sold_at, per: month }
    columns:
      store: { fromPath: "{}.csv" }
    lookups:
      - column: customer_key
        dimension: ${schema}.customers
        match: { customer_id: customer_id }
        asOf: sold_at
    expect:
      files: 2
      unique: [receipt]

  # Finance's export. Each month in it replaces that month in the table.
  - source: finance/costs.csv
    table: ${schema}.costs
    key: cost_key
    mode: replace
    replace: { column: booked_on, per: month }

after: [refresh]
