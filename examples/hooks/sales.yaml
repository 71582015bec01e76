source: sales.csv
table: sales
after: [refresh, dbt, chat] # chat is the webhook in GAPFREE_WEBHOOK_CHAT
onFailure: chat
