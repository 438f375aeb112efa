"""Has Spark shrink raw rows to a few for each unit and period, which the engine then folds as it would the raw ones.

Rows that agree in all but their measurements become one row of means, with a count. The engine alone decides what a
cell, a rate or a period is, so Spark's figures cannot drift from those of one machine.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pyspark.sql import functions as sql
from pyspark.sql import types

COUNTS = "(rows)"

# The engine adds these up or averages them.
_MEASURES = ("outcome", "per", "weights", "covariates", "spend", "dose")

# It reads these row by row.
_KEYS = ("unit", "time", "treatment", "firstTreated", "cluster", "subgroup", "absorb", "where", "by")

# It may take a stamp up to this many hours before midnight for the next day's.
_MOST_HOURS_AHEAD = 13


def column(name: str) -> Any:
    return sql.col("`" + name.replace("`", "``") + "`")


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Iterable):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def named(frame: Any, *values: object) -> list[str]:
    """The columns that some options name, alone or within a condition or a term."""
    texts = [text.strip() for text in _texts(values)]

    def pattern(name: str) -> str:
        return rf"(^|[,^:*+])\s*{re.escape(name.strip())}\s*($|[,^:*+@=!<>])"

    return [name for name in frame.columns if any(re.search(pattern(name), text, re.IGNORECASE) for text in texts)]


def shrink(frame: Any, given: Mapping[str, Any]) -> tuple[Any, str | None]:
    """The columns that the options need, folded if they ask for that, and the name of the column of counts if any."""
    options = {"unit": "unit", "time": "time", "outcome": "outcome", "treatment": ["treatment", "treated"], **given}
    needed = frame.columns if "wide" in options else named(frame, options)

    # A stamp means what the session's clock shows, as it does after toPandas().
    stamps = {field.name for field in frame.schema if isinstance(field.dataType, types.TimestampType)}
    rows = frame.select([column(k).cast("timestamp_ntz").alias(k) if k in stamps else column(k) for k in needed])
    return (_Folding(rows, options).apply(), COUNTS) if "collapse" in options and "wide" not in options else (rows, None)


class _Folding:
    def __init__(self, rows: Any, options: Mapping[str, Any]) -> None:
        def of(*names: str) -> list[str]:
            return named(rows, [options.get(name) for name in names])

        kinds = {field.name: field.dataType for field in rows.schema}
        self._rows, self._options = rows, options
        self._measures = [
            name
            for name, kind in kinds.items()
            if name not in of(*_KEYS)
            and isinstance(kind, types.NumericType if name in of(*_MEASURES) else types.FractionalType)
        ]
        self._weights = None if "weightsAt" in options else next(iter(of("weights")), None)
        if self._weights is not None and not isinstance(kinds[self._weights], types.NumericType):
            self._weights, self._measures = None, []

        others = of(*(name for name in _KEYS if name != "time"))
        times = [name for name in of("time") if isinstance(kinds[name], types.DateType | types.TimestampNTZType)]
        self._time = times[0] if "every" in options and of("time") == times[:1] and times[0] not in others else None
        self._keys = [name for name in kinds if name not in self._measures and name != self._time]

        # The engine asks of some columns whether they vary within a cell, and of dates where they begin and end.
        self._splits = self._time is not None or not set(self._measures) <= set(of("outcome", "covariates"))

    def apply(self) -> Any:
        weight = self._weight()
        totals = [sql.count("*").alias("(n)"), sql.sum(weight).alias("(w)"), sql.min(weight).alias("(least w)")]
        for k, name in enumerate(self._measures):
            value = self._number(name)
            totals += [sql.min(value).alias(f"(least {k})"), sql.max(value).alias(f"(most {k})")]
            totals += [sql.sum(weight * value).alias(f"(sum {k})")]
        if self._time is not None:
            totals += [sql.min(column(self._time)).alias("(first)"), sql.max(column(self._time)).alias("(last)")]
        parts = [part.alias(f"(part {k})") for k, part in enumerate(self._parts())]
        cells = self._rows.groupBy(*map(column, self._keys), *parts).agg(*totals)
        return self._in_two(cells) if self._splits else self._in_one(cells)

    def _in_one(self, cells: Any) -> Any:
        means = [self._mean(k, column(f"(sum {k})"), column("(w)")).alias(name) for k, name in enumerate(self._measures)]
        return cells.select(*map(column, self._keys), *means, column("(n)").alias(COUNTS))

    def _in_two(self, cells: Any) -> Any:
        """One row has the least of each measurement and the first date; another stands for the rest."""
        count, least_weight = column("(n)"), column("(least w)")
        both = sql.when(count > 1, sql.array(sql.lit(True), sql.lit(False))).otherwise(sql.array(sql.lit(True)))
        is_first, rest_weight = column("(is first)"), column("(w)") - least_weight
        values = []
        for k, name in enumerate(self._measures):
            least = column(f"(least {k})")
            if name == self._weights:
                rest = self._mean(k, rest_weight, count - 1)
            else:
                rest = self._mean(k, column(f"(sum {k})") - least_weight * least, rest_weight)
            values.append(sql.when(is_first, least).otherwise(rest).alias(name))
        if self._time is not None:
            values.append(sql.when(is_first, column("(first)")).otherwise(column("(last)")).alias(self._time))
        counts = sql.when(is_first, 1).otherwise(count - 1).alias(COUNTS)
        return cells.withColumn("(is first)", sql.explode(both)).select(*map(column, self._keys), *values, counts)

    def _parts(self) -> Iterator[Any]:
        """What else must be the same in rows that become one: their gaps, and their period."""
        for name in self._measures:
            yield self._number(name).isNull()
        if self._weights is not None:
            yield self._number(self._weights) == 0
        if self._time is not None:
            grain = "day" if self._options.keys() & {"from", "to"} else str(self._options["every"]).lower()
            stamp = column(self._time).cast("timestamp_ntz")
            could_be_midnight = (sql.second(stamp) == 0) & (sql.minute(stamp) % 15 == 0)
            later = stamp + sql.expr(f"interval {_MOST_HOURS_AHEAD} hours")
            for moment in (stamp, sql.when(could_be_midnight, later).otherwise(stamp)):
                yield sql.to_date(moment) if grain == "day" else sql.trunc(sql.to_date(moment), grain)

    def _weight(self) -> Any:
        """A weight that is missing or zero drops its rows in the engine, so any other will do for their means."""
        weight = sql.lit(1.0) if self._weights is None else self._number(self._weights)
        return sql.when(weight != 0, weight).otherwise(1.0)

    @staticmethod
    def _number(name: str) -> Any:
        value = column(name).cast("double")
        return sql.when(~sql.isnan(value), value)

    @staticmethod
    def _mean(k: int, total: Any, weight: Any) -> Any:
        """A value that never varies comes through without rounding."""
        least = column(f"(least {k})")
        return sql.when(least == column(f"(most {k})"), least).otherwise(sql.try_divide(total, weight))
