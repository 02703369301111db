"""A Spark application that runs the workloads named on standard input, one JSON line each, and then stops."""

import json
import sys
import time

import workloads
from pyspark import cloudpickle
from pyspark.sql import SparkSession


def say(**fields: object) -> None:
    print(json.dumps(fields), flush=True)


def main() -> None:
    # Executors cannot import the module, so its functions must travel with the tasks.
    cloudpickle.register_pickle_by_value(workloads)
    builder = SparkSession.Builder()
    for key, value in json.loads(sys.argv[1]).items():
        builder = builder.config(key, value)
    spark = builder.getOrCreate()
    say(url=spark.sparkContext.uiWebUrl, appId=spark.sparkContext.applicationId)
    for line in sys.stdin:
        step = json.loads(line)
        spark.sparkContext.setJobDescription(step.get("description", step["workload"]))
        began = time.monotonic()
        workloads.WORKLOADS[step["workload"]](spark, **step.get("arguments", {}))
        say(tookMs=round((time.monotonic() - began) * 1000))
    spark.stop()


main()
