"""Computation in Python, the same amount for each record."""

import hashlib
import operator
import os

from pyspark.sql import SparkSession


def stretch(key: int, rounds: int) -> int:
    return hashlib.pbkdf2_hmac("sha256", str(key).encode(), b"salt", rounds)[0]


def score_by_key(spark: SparkSession, records: int, tasks: int, hot_share: float) -> None:
    """Shuffles records by key and does equal work on each. `hot_share` of them have the same key."""
    rows = spark.sparkContext.parallelize(range(records), tasks)
    keyed = rows.map(lambda row: (0 if row % 100 < hot_share * 100 else row, row))
    keyed.partitionBy(tasks).map(lambda pair: stretch(pair[1], 4000)).sum()


def score_cached(spark: SparkSession, records: int, tasks: int) -> None:
    """Works on partitions that one executor cached, so that every task prefers that executor."""
    rows = spark.sparkContext.parallelize(range(records), tasks).cache()
    rows.coalesce(1).count()
    rows.map(lambda row: stretch(row, 4000)).sum()


def score_and_total(spark: SparkSession, records: int, tasks: int) -> None:
    """Does the work before a small shuffle, so that its results lie on the executors until the stage ends."""
    scores = spark.sparkContext.parallelize(range(records), tasks).map(lambda row: (stretch(row, 4000), 1))
    scores.reduceByKey(operator.add, 2).collect()


def rank_documents(spark: SparkSession, documents: int, tasks: int, on_driver: bool) -> None:
    """Finds the best score, on the executors or after collecting every document, and then uses it in a second job."""

    def score(document: bytes) -> bytes:
        return hashlib.pbkdf2_hmac("sha256", document, b"salt", 4000)

    ids = spark.sparkContext.parallelize(range(documents), tasks)
    texts = ids.map(lambda _: os.urandom(8000))
    best = max(map(score, texts.collect())) if on_driver else texts.map(score).max()
    ids.filter(lambda row: stretch(row, 200) < best[1]).count()
