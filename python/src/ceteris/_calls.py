"""What the generated functions call, and the types of their arguments."""

import datetime
import io
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import pyarrow.csv

from ._errors import warn
from ._frames import is_a, usual_kind
from ._request import Request
from ._result import Result


class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


Data: TypeAlias = str | os.PathLike[str] | _HasColumns
Label: TypeAlias = str | int | float | datetime.date
Method: TypeAlias = str | Mapping[str, Any]
Labels: TypeAlias = Label | Iterable[Label]


def run(command: str, arguments: dict[str, Any]) -> Result:
    """Runs a command on the arguments of its function."""
    data = arguments.pop("data", None)
    arguments |= arguments.pop("shaping", {})
    if is_a(data, "pyspark.sql", "DataFrame"):
        from . import _spark

        result = _spark.run(command, data, arguments)
    else:
        request = Request.of(command, data, arguments)
        result = Result._of(request.send(), request)
    for note in result.notes:
        warn(dict(note))
    return result


def generate(command: str, arguments: dict[str, Any]) -> Any:
    """Runs a command that makes a panel."""
    request = Request.of(f"{command} {arguments.pop('name')}", None, arguments)
    text = request.send().head["content"]
    return usual_kind().of_arrow(pyarrow.csv.read_csv(io.BytesIO(text.encode())))
