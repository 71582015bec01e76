"""Numbers a folder of orders with zipWithIndex, and appends them to `orders` over JDBC."""

import os
import sys

from pyspark.sql import SparkSession

folder, jdbc_driver = sys.argv[1:]
# Given, so that Spark spends no pass on inferring it.
columns = (
    "seq long, customer int, sku string, city string, note string, "
    "price decimal(10,2), paid boolean, ordered_at timestamp_ntz"
)

spark = (
    SparkSession.builder.master("local[*]")
    .config("spark.driver.extraClassPath", jdbc_driver)
    .config("spark.driver.memory", "4g")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .getOrCreate()
)
orders = spark.read.csv(
    folder, schema=columns, header=True, escape='"', timestampFormat="yyyy-MM-dd HH:mm:ss"
)
rows = orders.rdd.zipWithIndex().map(lambda pair: (pair[1] + 1, *pair[0]))
spark.createDataFrame(rows, f"sk long, {columns}", verifySchema=False).write.jdbc(
    "jdbc:postgresql://{PGHOST}:{PGPORT}/{PGDATABASE}".format_map(os.environ),
    "orders",
    mode="append",
    properties={
        "driver": "org.postgresql.Driver",
        "user": os.environ["PGUSER"],
        "password": os.environ["PGPASSWORD"],
        "batchsize": "10000",
        "reWriteBatchedInserts": "true",
    },
)
spark.stop()
