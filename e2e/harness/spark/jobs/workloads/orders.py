"""Queries in the manner of TPC-H's 1, 3, 5 and 6, over tables with its names, ratios and the columns that they read.

The data is not from the official generator, so the times are not TPC-H results.
"""

import tempfile

from pyspark.sql import SparkSession

QUERIES = {
    "Pricing summary": """
        select l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice * (1 - l_discount)),
               sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)), avg(l_discount), count(*)
        from lineitem where l_shipdate <= date '1998-09-02'
        group by 1, 2 order by 1, 2""",
    "Shipping priority": """
        select l_orderkey, o_orderdate, sum(l_extendedprice * (1 - l_discount)) as revenue
        from lineitem join orders on l_orderkey = o_orderkey join customer on o_custkey = c_custkey
        where c_mktsegment = 'BUILDING' and o_orderdate < date '1995-03-15' and l_shipdate > date '1995-03-15'
        group by 1, 2 order by revenue desc limit 10""",
    "Local supplier volume": """
        select n_name, sum(l_extendedprice * (1 - l_discount)) as revenue
        from lineitem join orders on l_orderkey = o_orderkey join customer on o_custkey = c_custkey
             join supplier on l_suppkey = s_suppkey and s_nationkey = c_nationkey
             join nation on s_nationkey = n_nationkey join region on n_regionkey = r_regionkey
        where r_name = 'ASIA' and year(o_orderdate) = 1994
        group by 1 order by revenue desc""",
    "Revenue change": """
        select sum(l_extendedprice * l_discount) from lineitem
        where year(l_shipdate) = 1994 and l_discount between 0.05 and 0.07 and l_quantity < 24""",
}


def _pick(choices: int, column: str, key: str = "id") -> str:
    """An expression for a whole number below `choices` that depends only on the key and the column."""
    return f"int(pmod(xxhash64({key}, '{column}'), {choices}))"


def _tables(scale: float) -> dict[str, tuple[int, list[str]]]:
    """The row count and the columns of each table."""
    suppliers, customers, orders = (int(rows * scale) for rows in (10_000, 150_000, 1_500_000))
    ordered = f"date '1992-01-01' + {_pick(2400, 'date', 'id div 4')}"
    regions = "'AFRICA', 'AMERICA', 'ASIA', 'EUROPE', 'MIDDLE EAST'"
    segments = "'AUTOMOBILE', 'BUILDING', 'FURNITURE', 'HOUSEHOLD', 'MACHINERY'"
    return {
        "region": (5, ["id as r_regionkey", f"elt(int(id) + 1, {regions}) as r_name"]),
        "nation": (25, ["id as n_nationkey", "concat('NATION ', id) as n_name", "id % 5 as n_regionkey"]),
        "supplier": (suppliers, ["id as s_suppkey", f"{_pick(25, 'home')} as s_nationkey"]),
        "customer": (
            customers,
            [
                "id as c_custkey",
                f"{_pick(25, 'nation')} as c_nationkey",
                f"elt({_pick(5, 'segment')} + 1, {segments}) as c_mktsegment",
            ],
        ),
        "orders": (
            orders,
            [
                "id as o_orderkey",
                f"{_pick(customers, 'customer')} as o_custkey",
                f"date '1992-01-01' + {_pick(2400, 'date')} as o_orderdate",
            ],
        ),
        "lineitem": (
            4 * orders,
            [
                "id div 4 as l_orderkey",
                f"{_pick(suppliers, 'supplier')} as l_suppkey",
                f"{_pick(50, 'quantity')} + 1 as l_quantity",
                f"{_pick(10_000_000, 'price')} / 100 + 900 as l_extendedprice",
                f"{_pick(11, 'discount')} / 100 as l_discount",
                f"{_pick(9, 'tax')} / 100 as l_tax",
                f"elt({_pick(3, 'flag')} + 1, 'A', 'N', 'R') as l_returnflag",
                f"elt({_pick(2, 'status')} + 1, 'F', 'O') as l_linestatus",
                f"{ordered} + {_pick(121, 'delay')} + 1 as l_shipdate",
            ],
        ),
    }


def report_on_orders(spark: SparkSession, scale: float, tasks: int) -> None:
    """Writes the two large tables as Parquet, leaves the small ones as views, and runs each query once."""
    with tempfile.TemporaryDirectory() as folder:
        for name, (rows, columns) in _tables(scale).items():
            is_large = name in ("orders", "lineitem")
            table = spark.range(0, rows, 1, tasks if is_large else 2).selectExpr(*columns)
            if is_large:
                spark.sparkContext.setJobDescription(f"Write {name}")
                table.write.parquet(f"{folder}/{name}")
                table = spark.read.schema(table.schema).parquet(f"{folder}/{name}")
            table.createOrReplaceTempView(name)
        for title, query in QUERIES.items():
            spark.sparkContext.setJobDescription(title)
            spark.sql(query).collect()
