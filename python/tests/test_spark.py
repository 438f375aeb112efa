"""A real cluster of two executors, on the loopback address, against the same rows on one machine."""

import os
import sys

import numpy as np
import pandas as pd
import pytest

import ceteris
from ceteris import _worker

pyspark = pytest.importorskip("pyspark") if os.environ.get("CI") != "true" else __import__("pyspark")

STORES, WEEKS = 12, 10
COLUMNS = {"unit": "store", "outcome": "sales.net", "treatment": "promoted"}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("spark"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "localhost")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        # The launcher of executors wants these, and keeps its work under the former.
        for part in ("jars", "bin", "python"):
            os.symlink(os.path.join(pyspark.__path__[0], part), os.path.join(folder, part))
        patch.setenv("SPARK_HOME", folder)
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        session = (
            pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.sql.shuffle.partitions", "4")
            .config("spark.sql.adaptive.enabled", "false")
            .config("spark.sql.session.timeZone", "Europe/Berlin")
            .config("spark.sql.warehouse.dir", folder)
            .config("spark.scheduler.minRegisteredResourcesRatio", "1")
            .config("spark.cores.max", "2")
            .config("spark.executor.extraJavaOptions", "-XX:TieredStopAtLevel=1")
            .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1")
            .getOrCreate()
        )
        yield session
        gateway = session.sparkContext._gateway
        session.stop()
        gateway.shutdown()
        gateway.proc.stdin.close()
        gateway.proc.wait()


@pytest.fixture(scope="module")
def sales():
    """Transactions of four products, with gaps, weights of zero, and one product that is never promoted."""
    draw, count = np.random.default_rng(1), 40_000
    store, product = draw.integers(STORES, size=count), draw.choice(["p1", "p2", "p10", "plain"], size=count)
    seconds = draw.integers(WEEKS * 7 * 86_400, size=count)
    week = seconds // (7 * 86_400)
    promoted = (store < 3) & (week >= 7) & (product != "plain")
    amount = 10 + store + week / 3 + 2 * promoted + draw.normal(size=count)
    frame = {
        "store": store,
        "week": week + 1,
        "at": pd.Timestamp("2024-01-01") + pd.to_timedelta(seconds, unit="s"),
        "product": product,
        "promoted": promoted,
        "sales.net": np.where(draw.random(count) < 0.02, np.nan, amount),
        "price": np.where(draw.random(count) < 0.1, np.nan, draw.normal(5, 1, count)),
        "items": draw.integers(4, size=count),
        "visitors": draw.integers(1, 50, size=count),
        "population": 1000 + 10 * store + week,
        "receipt": np.arange(count),
    }
    return pd.DataFrame(frame)


@pytest.fixture(scope="module")
def distributed(spark, sales, tmp_path_factory):
    path = tmp_path_factory.mktemp("sales") / "sales.parquet"
    zoned = sales.assign(at=sales["at"].dt.tz_localize("Europe/Berlin"))
    zoned.to_parquet(path, coerce_timestamps="us")
    return spark.read.parquet(str(path)).repartition(4).cache()


@pytest.fixture
def rows_sent(monkeypatch):
    """The rows in each table that this process, the driver, gives its worker."""
    counts, ask = [], _worker.ask

    def counting(request, tables):
        counts.extend(table.num_rows for table in tables.values())
        return ask(request, tables)

    monkeypatch.setattr(_worker, "ask", counting)
    return counts


def test_the_cluster_has_two_executors_on_the_loopback_address(spark, distributed):
    distributed.count()
    hosts = [info.host() for info in spark.sparkContext._jsc.sc().statusTracker().getExecutorInfos()]
    assert len(hosts) == 1 + 2
    assert set(hosts) <= {"127.0.0.1", "localhost"}


@pytest.mark.parametrize(
    ("options", "rows_a_cell"),
    [
        ({"time": "week", "collapse": "sum"}, 2),
        ({"time": "week", "collapse": "mean", "weights": "items", "covariates": ["price"], "per": "visitors"}, 16),
        ({"time": "week", "collapse": "sum", "per": "population", "weights": "visitors", "weights_at": 2}, 4),
        ({"time": "at", "collapse": "sum", "every": "week", "spend": "items"}, 5),
        ({"time": "at", "collapse": "mean", "every": "week", "from_": "2024-01-10", "where": "product=p1,p2"}, 80),
    ],
)
def test_spark_folds_the_rows_and_the_figures_are_those_of_one_machine(distributed, sales, rows_sent, options, rows_a_cell):
    # Without the unpromoted product, a store's week is treated or not.
    result = ceteris.twfe(distributed.filter("product != 'plain'"), **COLUMNS, **options)
    assert max(rows_sent) <= rows_a_cell * STORES * WEEKS
    expected = ceteris.twfe(sales[sales["product"] != "plain"], **COLUMNS, **options)
    # Spark adds in another order.
    pd.testing.assert_frame_equal(result.table, expected.table, rtol=1e-8)
    assert [note.code for note in result.notes] == [note.code for note in expected.notes]


def test_a_panel_needs_no_folding_and_has_plots(spark, panel):
    result = ceteris.sdid(spark.createDataFrame(panel))
    assert result.unit_weights.equals(ceteris.sdid(panel).unit_weights)
    assert result.plot().svg == ceteris.sdid(panel).plot().svg


def test_groups_are_fitted_on_the_executors(distributed, sales, rows_sent):
    options = {**COLUMNS, "time": "week", "collapse": "sum", "by": "product"}
    with pytest.warns(ceteris.CeterisWarning, match="product 'plain': There is no result"):
        result = ceteris.sdid(distributed, **options)
    assert sum(rows_sent) == 0
    expected = ceteris.sdid(sales, **options)
    assert list(result.table["product"]) == ["p1", "p2", "p10", "plain"]
    for name in ("table", "event_study", "unit_weights"):
        actual, wanted = (one.tables[name].convert_dtypes().astype(object) for one in (result, expected))
        pd.testing.assert_frame_equal(actual.fillna(0), wanted.fillna(0), rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("mistake", [{"time": "wek"}, {"by": "wek"}, {"time": "wek", "by": "product"}])
def test_a_misspelled_column_is_refused_with_all_the_frames_columns(distributed, mistake):
    with pytest.raises(ceteris.DataError, match=r"no column named 'wek'.*receipt"):
        ceteris.sdid(distributed, **{**COLUMNS, "time": "week", "collapse": "sum", **mistake})
