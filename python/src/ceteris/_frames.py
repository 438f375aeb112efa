"""Frames of each library on their way to the worker, and tables on their way back."""

import base64
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_TYPES = {"number": pa.float64(), "integer": pa.int64(), "boolean": pa.bool_()}


def is_a(value: object, module: str, *classes: str) -> bool:
    """Whether a value is of a class of a library, which is not imported for the purpose."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))


def _unpack(packed: str, kind: pa.DataType) -> pa.Array:
    """Reads doubles in Base64, with NaN for what is missing."""
    raw = base64.b64decode(packed)
    numbers = pa.Array.from_buffers(pa.float64(), len(raw) // 8, [None, pa.py_buffer(raw)])
    return pc.if_else(pc.is_nan(numbers), None, numbers).cast(kind)


def _is_flat(kind: pa.DataType) -> bool:
    if isinstance(kind, pa.BaseExtensionType):
        return _is_flat(kind.storage_type)
    return _is_flat(kind.value_type) if pa.types.is_dictionary(kind) else not pa.types.is_nested(kind)


class Frame:
    """A caller's pyarrow table. The subclasses are for the other libraries."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._sent: list[int] = []

    def to_arrow(self) -> pa.Table:
        """The columns with one value a row. Numbers are not copied."""
        columns = [(k, name, values) for k, (name, values) in enumerate(self._columns()) if _is_flat(values.type)]
        self._sent = [k for k, _, _ in columns]
        return pa.table([values for _, _, values in columns], names=[name for _, name, _ in columns])

    def labels(self, column: int, rows: str) -> Any:
        """The caller's own values in some rows of a column that was sent."""
        return self._take(self._column(self._sent[column]), _unpack(rows, pa.int64()))

    @classmethod
    def build(cls, columns: Sequence[Mapping[str, Any]], labels: Mapping[str, Any]) -> Any:
        """Makes a frame of a table in an answer, in which a column of labels holds their positions."""

        def read(kind: str, values: Any) -> Any:
            if kind in labels:
                return cls._take(labels[kind], _unpack(values, pa.int64()))
            return cls._series(pa.array(values, pa.string()) if kind == "text" else _unpack(values, _TYPES[kind]))

        return cls._join({column["name"]: read(column["type"], column["values"]) for column in columns})

    @classmethod
    def of_arrow(cls, table: pa.Table) -> Any:
        return cls._join({name: cls._series(table[name]) for name in table.column_names})

    def _columns(self) -> list[tuple[str, Any]]:
        return list(zip(self._frame.column_names, self._frame.columns, strict=True))

    def _column(self, position: int) -> Any:
        return self._frame.column(position)

    @staticmethod
    def _take(values: Any, positions: pa.Array) -> Any:
        if values.type == pa.string_view():
            return values.cast(pa.large_string()).take(positions).cast(values.type)
        return values.take(positions)

    @staticmethod
    def _series(values: pa.Array) -> Any:
        return values

    @staticmethod
    def _join(columns: dict[str, Any]) -> Any:
        return pa.table(columns)


class PandasFrame(Frame):
    def __init__(self, frame: Any) -> None:
        levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
        super().__init__(frame.reset_index(levels) if levels else frame.copy(deep=False))

    def _columns(self) -> list[tuple[str, Any]]:
        return [(str(name), self._convert(values)) for name, values in self._frame.items()]

    def _column(self, position: int) -> Any:
        return self._frame.iloc[:, position]

    @staticmethod
    def _convert(values: Any) -> Any:
        """A column that Arrow has no type for, such as one of mixed objects, goes as text."""
        try:
            # The worker takes NaN for missing, so plain floats need no mask.
            is_float = str(values.dtype) == "float64"
            return pa.array(values.to_numpy()) if is_float else pa.array(values, from_pandas=True)
        except (pa.ArrowException, TypeError, ValueError, OverflowError):
            return pa.array([None if gap else str(value) for value, gap in zip(values, values.isna(), strict=True)])

    @staticmethod
    def _take(values: Any, positions: pa.Array) -> Any:
        import pandas as pd

        if positions.null_count == 0:
            return values.iloc[positions.to_numpy()].reset_index(drop=True)
        return pd.Series(values.convert_dtypes().array.take(positions.fill_null(-1).to_numpy(), allow_fill=True))

    @staticmethod
    def _series(values: pa.Array) -> Any:
        import pandas as pd

        nullable = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
        return values.to_pandas(types_mapper=nullable.get if values.null_count > 0 else None)

    @staticmethod
    def _join(columns: dict[str, Any]) -> Any:
        import pandas as pd

        return pd.DataFrame(columns)


class PolarsFrame(Frame):
    def __init__(self, frame: Any) -> None:
        super().__init__(frame.lazy().collect())

    def _columns(self) -> list[tuple[str, Any]]:
        return [(values.name, self._convert(values)) for values in self._frame]

    def _column(self, position: int) -> Any:
        return self._frame.to_series(position)

    @staticmethod
    def _convert(values: Any) -> Any:
        if str(values.dtype) in ("Object", "Int128", "UInt128"):
            return pa.array([None if value is None else str(value) for value in values], pa.string())
        return values.to_arrow()

    @staticmethod
    def _take(values: Any, positions: pa.Array) -> Any:
        return values.gather(PolarsFrame._series(positions))

    @staticmethod
    def _series(values: pa.Array) -> Any:
        import polars as pl

        return pl.Series(values)

    @staticmethod
    def _join(columns: dict[str, Any]) -> Any:
        import polars as pl

        return pl.DataFrame(columns)


def wrap(value: object) -> Frame | None:
    """The value as a frame, if it is one."""
    if is_a(value, "pandas", "DataFrame"):
        return PandasFrame(value)
    if is_a(value, "polars", "DataFrame", "LazyFrame"):
        return PolarsFrame(value)
    if isinstance(value, pa.Table):
        return Frame(value)

    # One column can offer a stream too, but is a list of values.
    is_column = hasattr(value, "dtype") or isinstance(value, pa.ChunkedArray)
    return Frame(pa.table(value)) if hasattr(value, "__arrow_c_stream__") and not is_column else None


def usual_kind() -> type[Frame]:
    """The kind of frame to return where none came in."""
    if importlib.util.find_spec("pandas"):
        return PandasFrame
    return PolarsFrame if importlib.util.find_spec("polars") else Frame
