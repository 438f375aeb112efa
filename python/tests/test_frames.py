import datetime

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ceteris

DAYS = pd.date_range("2024-03-26", periods=10)
TIMES = {
    "float": pd.Index(range(2000, 2010), dtype="float64"),
    "nullable": pd.Index(range(2000, 2010), dtype="Int32"),
    "date": pd.Index(DAYS.date),
    "midnight": DAYS,
    "summer time": DAYS.tz_localize("Europe/Berlin"),
    "utc": pd.date_range("2024-03-26 03:00", periods=10, freq="h", tz="UTC"),
    "quarter": pd.period_range("2020Q1", periods=10, freq="Q"),
    "week": pd.period_range("2020-01-06", periods=10, freq="W"),
    "category": pd.CategoricalIndex([f"2020-{month:02}" for month in range(1, 11)]),
}
UNITS = {
    "non-ASCII": pd.Index([f" Łódź 北京\u00a0{i}" for i in range(12)]),
    "category": pd.CategoricalIndex([f"c{i}" for i in range(12)], categories=[f"c{i}" for i in range(20, -1, -1)]),
    "large": pd.Index([2**62 + i for i in range(12)]),
    "digits": pd.Index([f"{i:03}" for i in range(12)]),
    "mixed": pd.Index([1, "b", 2.5, *range(10, 19)], dtype=object),
}


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_periods_come_back_in_their_own_type(panel, times):
    frame = panel.assign(time=times[panel.time - 2000]).drop(columns="treated").sample(frac=1, random_state=1)
    result = ceteris.sdid(frame, treated_units=["u0", "u1"], start=times[6])
    assert result.att.estimate == ceteris.sdid(panel).att.estimate
    assert result.time_weights.period.dtype == times.dtype
    assert list(result.time_weights.period) == list(times[:6])
    assert list(result.cohorts.start) == [times[6]]


@pytest.mark.parametrize("units", UNITS.values(), ids=UNITS)
def test_units_come_back_as_they_went(panel, units):
    frame = panel.assign(unit=units[panel.unit.str[1:].astype(int)]).drop(columns="treated")
    result = ceteris.sdid(frame.rename(columns={"outcome": "売上"}), outcome="売上", treated_units=units[:2], start=2006)
    expected = ceteris.sdid(panel).unit_weights
    assert result.unit_weights.unit.dtype == units.dtype
    assert dict(zip(result.unit_weights.unit, result.unit_weights.weight, strict=True)) == pytest.approx(
        {units[int(row.unit[1:])]: row.weight for row in expected.itertuples()}
    )


@pytest.mark.parametrize("dtype", ["float64", "Float64", "float64[pyarrow]", "object"])
def test_a_missing_value_is_a_gap(panel, dtype):
    frame = panel.astype({"outcome": dtype})
    frame.loc[35, "outcome"] = None
    assert ceteris.imputation(frame).att.estimate == ceteris.imputation(panel.drop(index=35)).att.estimate
    with pytest.raises(ceteris.DesignError, match='missing="drop-units"'):
        ceteris.sdid(frame)


def test_a_missing_category_is_refused_with_its_row(panel):
    frame = panel.astype({"unit": "category"})
    frame.loc[35, "unit"] = None
    with pytest.raises(ceteris.DataError) as caught:
        ceteris.sdid(frame)
    assert (caught.value.code, caught.value.column, caught.value.line) == ("missing-key", "unit", 36)


def test_an_index_counts_as_columns_and_odd_columns_do_no_harm(panel):
    frame = panel.assign(lists=[[1]] * 120, objects=object(), bins=pd.cut(panel.x, 3), spans=pd.interval_range(0, 120))
    frame = frame[["spans", "bins", "lists", "objects", *panel]].rename(columns={"z": 0})
    for odd in (frame, frame.set_index(["unit", "time"])):
        assert ceteris.sdid(odd).unit_weights.equals(ceteris.sdid(panel).unit_weights)


def test_polars_comes_back_as_polars(panel):
    frame = pl.from_pandas(panel).with_columns(
        pl.col("unit").cast(pl.Categorical), time=pl.date("time", 1, 1), treated=pl.col("treated") == 1
    )
    for data in (frame, frame.lazy()):
        result = ceteris.sdid(data)
        assert result.att.estimate == ceteris.sdid(panel).att.estimate
        assert result.by_unit["unit"].dtype == pl.Categorical
        assert result.cohorts["start"].to_list() == [datetime.date(2006, 1, 1)]


@pytest.mark.parametrize("text", [pa.string(), pa.string_view(), pa.dictionary(pa.int16(), pa.string())], ids=str)
def test_pyarrow_comes_back_as_pyarrow_whatever_its_chunks(panel, text):
    def chunk(rows):
        units = pa.array(list(rows.unit), pa.string()).cast(text)
        return pa.table(rows).drop_columns("unit").append_column("unit", units)

    result = ceteris.sdid(pa.concat_tables([chunk(panel[60:]), chunk(panel[:60])]))
    assert result.att.estimate == ceteris.sdid(panel).att.estimate
    assert result.by_unit["unit"].type == text
    assert result.by_unit["unit"].to_pylist() == ["u0", "u1"]


def test_a_path_is_found_from_the_current_folder(panel, tmp_path, monkeypatch):
    expected = ceteris.sdid(panel)
    monkeypatch.chdir(tmp_path)
    panel.to_parquet("-données.parquet")
    result = ceteris.sdid("-données.parquet")
    assert result.time_weights.equals(expected.time_weights)
    with pytest.raises(ceteris.OptionError, match="overwrite the input"):
        result.report("-données.parquet")


def test_folded_periods_are_not_taken_for_the_frames_own(panel):
    stamps = pd.Timestamp("2024-01-01 09:30") + pd.to_timedelta(panel.time - 2000, unit="D")
    result = ceteris.sdid(panel.assign(time=stamps), every="day", collapse="sum")
    assert list(result.cohorts.start) == ["2024-01-07"]


def test_a_period_may_be_in_several_columns(panel):
    result = ceteris.sdid(panel.assign(year=2020, month=panel.time - 1999), time=["year", "month"])
    assert result.att.estimate == ceteris.sdid(panel).att.estimate
    assert list(result.cohorts.start) == ["2020-07"]


def test_what_is_not_a_table_is_refused(panel):
    with pytest.raises(TypeError, match="data must be"):
        ceteris.sdid(panel.to_numpy())
    with pytest.raises(ceteris.DataError):
        ceteris.sdid(panel[:0])
