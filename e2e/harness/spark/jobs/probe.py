"""Asks real Spark what it makes of settings. Its one argument is JSON: `values` to parse, and `sessions` to start."""

import json
import sys
import time

from py4j.java_gateway import JVMView
from py4j.protocol import Py4JJavaError
from pyspark import SparkConf, SparkContext
from pyspark.errors import PySparkException


def accepts(jvm: JVMView, key: str, value: str) -> bool | None:
    """None where this version of Spark has no such setting."""
    entry = jvm.org.apache.spark.internal.config.ConfigEntry.findEntry(key)
    if entry is None:
        return None
    try:
        entry.valueConverter().apply(value)
    except (Py4JJavaError, PySparkException):
        return False
    return True


def executor_pool(context: SparkContext) -> int:
    """What the first executor to register has for execution and storage, in bytes."""
    for _ in range(600):
        executors = context._jsc.sc().statusStore().executorList(True)
        for index in range(executors.size()):
            executor = executors.apply(index)
            if executor.id() != "driver" and executor.maxMemory() > 0:
                return int(executor.maxMemory())
        time.sleep(0.1)
    raise TimeoutError("No executor registered.")


def session(settings: dict[str, str]) -> dict[str, object]:
    """Starts with the launcher's settings and these, and runs a task."""
    try:
        context = SparkContext(conf=SparkConf().setAll(list(settings.items())))
    except (Py4JJavaError, PySparkException) as error:
        return {"refusal": str(error)[:400]}
    with context:
        pool = executor_pool(context) if "cluster" in context.master else None
        return {
            "sum": context.range(10).sum(),
            "poolBytes": pool,
            "settings": dict(context.getConf().getAll()),
        }


def main() -> None:
    asked = json.loads(sys.argv[1])
    sessions = [session(settings) for settings in asked.get("sessions", [])]
    SparkContext._ensure_initialized()
    jvm = SparkContext._jvm
    # Loading SQLConf registers its settings.
    jvm.org.apache.spark.sql.internal.SQLConf.get()
    values = [accepts(jvm, key, value) for key, value in asked.get("values", [])]
    print(json.dumps({"sessions": sessions, "values": values}))


main()
