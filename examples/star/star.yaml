- source: customers/
  table: customers
  key: customer_key
  mode: dimension
  dimension:
    naturalKey: [customer_id]
    history: [town]
    effectiveAt: { fromFileName: true }
    onAbsent: close

- source: products.csv
  table: products
  key: product_key
  mode: dimension
  dimension:
    naturalKey: [sku]

- source: days.csv
  table: days
  key: { column: day_key, fromDate: day }
  mode: dimension
  dimension:
    naturalKey: [day]

- source: sales/
  table: sales
  key: sale_key
  lookups:
    - column: customer_key
      dimension: customers
      match: { customer_id: customer_id }
      asOf: sold_at
      onMissing: unknown
    - column: product_key
      dimension: products
      match: { sku: sku }
      onMissing: infer
    - column: day_key
      dimension: days
      match: { day: sold_at }
