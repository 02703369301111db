"""A Spark application whose first attempt fails. Each attempt goes on once a file with its number appears."""

import os
import sys
import time
from pathlib import Path

from pyspark import SparkContext


def main() -> None:
    spark = SparkContext()
    attempt = str(int(os.environ["CONTAINER_ID"].split("_")[-2]))
    if attempt != "1":
        spark.parallelize(range(100), 3).sum()
    # YARN's containers outlive a NodeManager that is killed, so this one watches for the end of the test.
    cues = Path(sys.argv[1])
    while cues.exists() and not (cues / attempt).exists():
        time.sleep(0.1)
    if attempt == "1":
        sys.exit(1)
    spark.stop()


main()
