"""Calls into the driver's JVM, for what PySpark has no way to do."""

import os
import tempfile
import zipfile
from pathlib import Path

from pyspark.sql import SparkSession


def label_events(spark: SparkSession, entries: int, millions: float, tasks: int, broadcast: bool) -> None:
    spark._jvm.Lookups.withDriverTable(spark._jsc, entries, int(millions * 1e6), tasks, broadcast)


def describe_events(spark: SparkSession, entries: int, millions: float, tasks: int) -> None:
    spark._jvm.Lookups.withExecutorTable(spark._jsc, entries, int(millions * 1e6), tasks)


def add_library(spark: SparkSession, megabytes: int, scheme: str) -> None:
    """Executors fetch a `file:` jar from the driver, and take a `local:` one from their own disk."""
    path = Path(tempfile.mkdtemp(), "library.jar")
    with zipfile.ZipFile(path, "w") as jar:
        jar.writestr("model.bin", os.urandom(megabytes * 1_000_000))
    spark._jsc.addJar(f"{scheme}:{path}")
