select sk, shop, amount from {{ source('gapfree', 'sales') }} where amount >= 100
