"""SQL and DataFrame jobs, which run in the JVM."""

from pyspark.sql import SparkSession
from pyspark.sql.functions import expr


def hash_ids(spark: SparkSession, millions: float, tasks: int) -> None:
    """Pure computation in the JVM."""
    spark.range(0, int(millions * 1e6), 1, tasks).selectExpr("max(sha2(cast(id as string), 256))").collect()


def join_and_cache(spark: SparkSession) -> None:
    """SQL with a cached table, a shuffle and skipped stages."""
    orders = spark.range(0, 200_000, 1, 4).selectExpr("id % 100 as customer", "id as amount").cache()
    customers = spark.range(100).withColumnRenamed("id", "customer")
    orders.join(customers, "customer").groupBy("customer").sum("amount").collect()


def small_jobs(spark: SparkSession, jobs: int, tasks: int) -> None:
    for _ in range(jobs):
        spark.range(0, tasks, 1, tasks).write.format("noop").mode("overwrite").save()


def group_rows(spark: SparkSession, jobs: int, tasks: int) -> None:
    """Small SQL aggregations with a shuffle, whose tasks log as much as a real query's."""
    for _ in range(jobs):
        rows = spark.range(0, tasks * 20, 1, tasks).selectExpr("id % 50 as key", "id as amount")
        rows.groupBy("key").sum("amount").collect()


def total_by_account(spark: SparkSession, millions: float, accounts: int, tasks: int) -> None:
    """Every task meets an account several times, so its large hash table is worth keeping in memory."""
    payments = spark.range(0, int(millions * 1e6), 1, tasks).selectExpr(
        f"concat('account-', pmod(xxhash64(id), {accounts})) as account", "id % 1000 as amount"
    )
    totals = payments.groupBy("account").agg(
        *(expr(f"{total}(amount)") for total in ("sum", "count", "min", "max", "avg"))
    )
    totals.write.format("noop").mode("overwrite").save()


def price_sales(spark: SparkSession, millions: float, tasks: int) -> None:
    """Joins many sales with few products."""
    sales = spark.range(0, int(millions * 1e6), 1, tasks).selectExpr(
        "pmod(xxhash64(id), 20000) as product", "id % 7 as quantity"
    )
    products = spark.range(0, 20_000, 1, 2).selectExpr("id as product", "id % 90 + 10 as price")
    sales.join(products, "product").selectExpr("sum(quantity * price)").collect()


def fit_model(spark: SparkSession, millions: float, tasks: int, rounds: int) -> None:
    """Logistic regression by gradient descent, with one pass over a cached table for each round."""
    features = ["x0", "x1", "x2"]
    points = spark.range(0, int(millions * 1e6), 1, tasks).selectExpr(
        *(f"rand({seed}) - 0.5 as {name}" for seed, name in enumerate(features))
    )
    points = points.selectExpr("*", "int(2 * x0 - x1 + x2 / 2 > 0) as label").cache()
    weights = dict.fromkeys(features, 0.0)
    for _ in range(rounds):
        margin = " + ".join(f"{weight}D * {name}" for name, weight in weights.items())
        errors = points.selectExpr("*", f"1 / (1 + exp(-({margin}))) - label as error")
        [slope] = errors.selectExpr(*(f"avg(error * {name}) as {name}" for name in features)).collect()
        weights = {name: weight - 10 * slope[name] for name, weight in weights.items()}
    points.unpersist()
