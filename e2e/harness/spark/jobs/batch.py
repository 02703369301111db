"""A job for spark-submit. Its one argument is JSON: the steps to run, and what its code sets or does wrong."""

import json
import sys

import workloads
from pyspark import cloudpickle
from pyspark.sql import SparkSession


def main() -> None:
    cloudpickle.register_pickle_by_value(workloads)
    plan = json.loads(sys.argv[1])
    builder = SparkSession.Builder()
    for key, value in plan.get("onBuilder", {}).items():
        builder = builder.config(key, value)
    spark = builder.getOrCreate()
    for key, value in plan.get("onSession", {}).items():
        spark.conf.set(key, value)
    print("The job has begun.", flush=True)
    for step in plan["steps"]:
        workloads.WORKLOADS[step["workload"]](spark, **step.get("arguments", {}))
    spark.stop()
    sys.exit(plan.get("exitCode", 0))


main()
