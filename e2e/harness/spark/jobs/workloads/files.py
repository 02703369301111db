"""Work that leans on the kernel: files and memory maps."""

import mmap
import os
import tempfile
from collections.abc import Iterable, Iterator

from pyspark.sql import SparkSession

from .scoring import stretch


def export_events(spark: SparkSession, millions: float, tasks: int, buffer_bytes: int) -> None:
    """Writes small records to a file. With no buffer, each record is a system call."""
    records = int(millions * 1e6 / tasks)

    def export(_: Iterable[int]) -> Iterator[int]:
        with tempfile.TemporaryFile(buffering=buffer_bytes) as file:
            for _event in range(records):
                file.write(b"ok\n")
        yield records

    spark.sparkContext.parallelize(range(tasks), tasks).mapPartitions(export).sum()


def fill_buffers(spark: SparkSession, records: int, tasks: int, reuse: bool) -> None:
    """Writes a little to a large buffer for each record. It asks for huge pages, as NumPy does."""

    def new_buffer() -> mmap.mmap:
        buffer = mmap.mmap(-1, 64 << 20, flags=mmap.MAP_PRIVATE)
        buffer.madvise(mmap.MADV_HUGEPAGE)
        return buffer

    def fill(rows: Iterable[int]) -> None:
        kept = new_buffer()
        for _row in rows:
            (kept if reuse else new_buffer())[:: 2 << 20] = b"x" * 32

    spark.sparkContext.parallelize(range(records), tasks).foreachPartition(fill)


def commit_batches(spark: SparkSession, batches: int, tasks: int) -> None:
    """Computes a batch, appends it to a journal, and waits until it is on the disk."""

    def commit(rows: Iterable[int]) -> None:
        with tempfile.TemporaryFile(buffering=0) as journal:
            for row in rows:
                journal.write(bytes([stretch(row, 120_000)]) * 262_144)
                os.fsync(journal.fileno())

    spark.sparkContext.parallelize(range(batches), tasks).foreachPartition(commit)
