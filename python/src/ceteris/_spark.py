"""Calls on a PySpark DataFrame."""

import dataclasses
import pickle
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
from pyspark.sql import functions as sql

from ._errors import CeterisError, DataError, warn
from ._folding import column, named, shrink
from ._frames import PandasFrame
from ._request import Request
from ._result import Result

# Enough for inspect to guess the columns.
_FIRST_ROWS = 100_000


def run(command: str, frame: Any, arguments: Mapping[str, Any]) -> Result:
    request = Request.of(command, pa.table({}), arguments)
    if command == "inspect" and not request.options:
        warn({"code": None, "severity": "info", "message": f"At most the first {_FIRST_ROWS:,} rows were inspected."})
        return _fit(request, frame.limit(_FIRST_ROWS).toArrow())

    _try_without_rows(request, frame.columns)
    rows, request.counts = shrink(frame, request.options)
    if "by" not in request.options:
        return _fit(request, rows.toArrow())

    by, names = named(rows, request.options["by"])[0], rows.columns

    def fit_group(table: pa.Table) -> pa.Table:
        outcome = _fit_group(request, table["group"][0].as_py(), table.drop_columns("group").rename_columns(names))
        return pa.table({"outcome": [pickle.dumps(outcome)]})

    # The engine takes labels that differ in outer spaces for one, and a missing label for an empty one. Spark cannot
    # hand on a column with a dot in its name.
    group = sql.coalesce(sql.trim(column(by).cast("string")), sql.lit("")).alias("group")
    numbered = rows.select(group, *[column(name).alias(f"c{k}") for k, name in enumerate(names)])
    fitted = numbered.groupBy("group").applyInArrow(fit_group, "outcome binary")
    return _join([pickle.loads(row.outcome) for row in fitted.collect()], by)


def _try_without_rows(request: Request, names: Sequence[str]) -> None:
    """Has the engine refuse a wrong option or column before Spark does any work."""
    empty = pa.table([pa.nulls(0)] * len(names), names=names)
    alone = {name: value for name, value in request.options.items() if name != "by"}
    for options in (request.options, alone) if "by" in request.options else (alone,):
        try:
            _fit(dataclasses.replace(request, options=options), empty)
        except CeterisError as error:
            if error.code in ("invalid-option", "unknown-column", "duplicate-column", "no-treatment-column"):
                raise


def _fit(request: Request, table: pa.Table) -> Result:
    rows = PandasFrame(table.to_pandas(integer_object_nulls=True))
    request = dataclasses.replace(request, frames={**request.frames, "data": rows})
    return Result._of(request.send(), request)


def _fit_group(request: Request, label: str, table: pa.Table) -> dict[str, Any] | CeterisError:
    """Runs on an executor. Only the result's tables go back, and not its data."""
    try:
        with warnings.catch_warnings(action="ignore"):
            result = _fit(request, table)
    except CeterisError as error:
        return error
    notes = [dict(note) for note in result.notes]
    return {"label": label, "notes": notes, "tables": dict(result.tables)}


def _natural(label: str) -> tuple[bool, list[Any]]:
    """The engine's order of groups: runs of digits compare as numbers, and the empty label comes last."""
    return label == "", [int(part) if k % 2 else part for k, part in enumerate(re.split("([0-9]+)", label))]


def _join(outcomes: Sequence[dict[str, Any] | CeterisError], by: str) -> Result:
    # A condition that leaves a group no row only means that there is no such group.
    errors = [outcome for outcome in outcomes if isinstance(outcome, CeterisError)]
    groups = sorted((one for one in outcomes if isinstance(one, dict)), key=lambda one: _natural(one["label"]))
    for error in errors:
        if error.code != "empty-panel" or not groups:
            raise error
    if not groups:
        raise DataError("The frame has no rows. Give it a row for each group, unit and period.")

    def stack(name: str) -> Any:
        parts = [group["tables"][name] for group in groups if name in group["tables"]]
        columns = list(dict.fromkeys(key for part in sorted(parts, key=lambda p: -p.shape[1]) for key in part))
        return pd.concat(parts, ignore_index=True)[columns]

    tables = {name: stack(name) for name in dict.fromkeys(name for group in groups for name in group["tables"])}
    alike: dict[str, list[dict[str, Any]]] = {}
    for note in (note for group in groups for note in group["notes"]):
        alike.setdefault(note["code"], []).append(note)
    notes = [
        {**first, "message": first["message"] + (f" Groups with such a note: {len(rest) + 1:,}." if rest else "")}
        for first, *rest in alike.values()
    ]
    shown = tables["table"].drop(columns=["warnings", "reason"]).dropna(axis="columns", how="all")
    text = f"{len(groups):,} groups by {by}, each analysed alone.\n\n{shown.to_string(index=False)}\n"
    return Result({"fields": {"by": by}, "notes": notes, "text": text}, tables, None)
