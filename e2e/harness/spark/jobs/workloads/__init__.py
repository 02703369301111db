"""Real Spark work for the lab, the demo and the tests.

Spark records the names of these files and functions, so they say what the work is and never what is wrong with it.
"""

from collections.abc import Callable

from . import files, jvm, mishaps, orders, queries, scoring, shuffles

_ALL: list[Callable[..., None]] = [
    files.commit_batches,
    files.export_events,
    files.fill_buffers,
    jvm.add_library,
    jvm.describe_events,
    jvm.label_events,
    mishaps.fail_once,
    mishaps.lose_executors,
    mishaps.naps,
    orders.report_on_orders,
    queries.fit_model,
    queries.group_rows,
    queries.hash_ids,
    queries.join_and_cache,
    queries.price_sales,
    queries.small_jobs,
    queries.total_by_account,
    scoring.rank_documents,
    scoring.score_and_total,
    scoring.score_by_key,
    scoring.score_cached,
    shuffles.count_words,
    shuffles.shuffle_blobs,
]

WORKLOADS = {workload.__name__: workload for workload in _ALL}
