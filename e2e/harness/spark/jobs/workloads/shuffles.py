"""RDD jobs that are built around a shuffle."""

import operator
import os
import random
from collections.abc import Iterable, Iterator

from pyspark.sql import SparkSession


def shuffle_blobs(spark: SparkSession, megabytes: int, tasks: int) -> None:
    """Moves random bytes, which do not compress, through one shuffle."""
    keys = spark.sparkContext.parallelize(range(megabytes * 20), tasks)
    blobs = keys.map(lambda key: (key, os.urandom(50_000)))
    blobs.partitionBy(tasks).map(lambda pair: len(pair[1])).sum()


def count_words(spark: SparkSession, lines: int, tasks: int) -> None:
    """The commonest words of a generated text, in which a few words are frequent and most are rare."""

    def write(numbers: Iterable[int]) -> Iterator[str]:
        chance = random.Random(0)
        for _ in numbers:
            yield " ".join(f"w{int(20_000 ** chance.random())}" for _ in range(12))

    words = spark.sparkContext.parallelize(range(lines), tasks).mapPartitions(write).flatMap(str.split)
    words.map(lambda word: (word, 1)).reduceByKey(operator.add).top(10, key=lambda pair: pair[1])
