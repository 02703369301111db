"""Tasks that hang, fail or lose their executor, for the tests of what Spark records."""

import os
import signal
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from pyspark import TaskContext
from pyspark.sql import SparkSession


def naps(spark: SparkSession, seconds: list[float]) -> None:
    """One task for each time, which it sleeps."""
    spark.sparkContext.parallelize(seconds, len(seconds)).foreach(time.sleep)


def fail_once(spark: SparkSession, message: str) -> None:
    """The first task fails on its first attempt."""

    def attempt(row: int) -> int:
        context = TaskContext.get()
        if row == 0 and context is not None and context.attemptNumber() == 0:
            raise RuntimeError(message)
        return row

    spark.sparkContext.parallelize(range(2), 2).map(attempt).sum()


def _executor_pid() -> int:
    """A task's parent is PySpark's daemon, and the daemon's is the executor. Linux only."""
    pid = int(Path(f"/proc/{os.getppid()}/stat").read_text().rpartition(") ")[2].split()[1])
    if "CoarseGrainedExecutorBackend" not in Path(f"/proc/{pid}/cmdline").read_text():
        raise RuntimeError("This task does not run under an executor of its own.")
    return pid


def lose_executors(spark: SparkSession) -> None:
    """Twice kills an executor that holds map output: its tasks are resubmitted, and then both stages retried."""
    with tempfile.TemporaryDirectory() as notes:

        def kill_once(occasion: str, rows: Iterable[tuple[int, int]]) -> Iterable[tuple[int, int]]:
            has_output, done = Path(notes, str(_executor_pid())), Path(notes, occasion)
            if has_output.exists() and not done.exists():
                done.mkdir()
                os.kill(_executor_pid(), signal.SIGKILL)
                os._exit(1)
            if occasion == "map":
                has_output.touch()
            return rows

        pairs = spark.sparkContext.parallelize([(key, key) for key in range(600)], 6)
        shuffled = pairs.mapPartitions(lambda rows: kill_once("map", rows)).partitionBy(6)
        shuffled.mapPartitions(lambda rows: kill_once("reduce", rows)).count()
