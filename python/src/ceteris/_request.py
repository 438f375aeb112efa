"""A call in the form in which the worker takes it."""

import datetime
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _worker
from ._frames import Frame, is_a, usual_kind, wrap


def _camel(name: str) -> str:
    first, *rest = name.rstrip("_").split("_")
    return first + "".join(word.capitalize() for word in rest)


def _plain(value: Any) -> Any:
    """A value as JSON has it. A label is spelled as the worker spells the same value in a column."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        own = {name: item for name, item in value.items() if name not in ("method", "options")}
        return {"method": value.get("method"), "options": _options({**value.get("options", {}), **own})}
    if is_a(value, "pandas", "Period"):
        return _plain(value.start_time) if value.freqstr.startswith("W") else str(value)
    if isinstance(value, datetime.datetime) and value.tzinfo is None and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if is_a(value, "numpy", "datetime64"):
        return _plain(value.astype("datetime64[us]").item())
    if is_a(value, "numpy", "generic"):
        return _plain(value.item())
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return [_plain(item) for item in value] if isinstance(value, Iterable) else str(value)


def _by_name(name: str, value: Any) -> Any:
    """Cells and their spend may be given as a mapping, which becomes NAME=A,B for each entry."""
    if name not in ("cell", "spend") or not isinstance(value, Mapping):
        return value

    def listed(plain: Any) -> str:
        items = [str(item) for item in (plain if isinstance(plain, list) else [plain])]
        return ",".join('"' + item.replace('"', '""') + '"' if {",", '"'} & set(item) else item for item in items)

    return [f"{key}={listed(_plain(item))}" for key, item in value.items()]


def _options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """None and an empty list mean that an option is not given."""
    options = {_camel(name): _plain(_by_name(name, value)) for name, value in arguments.items() if value is not None}
    return {name: value for name, value in options.items() if value != []}


@dataclass
class Request:
    """A call, which its result keeps so that it can be run again for plots and reports."""

    command: str
    options: dict[str, Any]
    frames: dict[str, Frame] = field(default_factory=dict)
    file: str | None = None
    directory: str | None = None
    counts: str | None = None
    has_checks: bool = False
    text: str = ""

    @staticmethod
    def of(command: str, data: object, arguments: Mapping[str, Any]) -> "Request":
        given = {name: value for name, value in arguments.items() if value is not None}
        frames = {name: frame for name, value in given.items() if (frame := wrap(value)) is not None}
        options = _options({name: value for name, value in given.items() if name not in frames})
        request = Request(command, options, {_camel(name): frame for name, frame in frames.items()})
        if isinstance(data, str | os.PathLike):
            request.file = os.path.expanduser(data)
        elif (frame := wrap(data)) is not None:
            request.frames["data"] = frame
        elif data is not None:
            raise TypeError(
                f"data must be a pandas, Polars, pyarrow or PySpark frame, or a path, but is {type(data).__name__}."
            )

        words = [] if data is None else ["data" if request.file is None else repr(request.file)]
        words += [f"{name}={name}" for name in frames]
        words += [f"{name}={options[_camel(name)]!r}" for name in given if _camel(name) in options]
        function = command.removeprefix("estimate ").replace(" ", "_").replace("-", "_")
        request.text = f"ceteris.{function}({', '.join(words)})"
        request.directory = os.getcwd()
        request.has_checks = "checks" in arguments
        return request

    @property
    def kind(self) -> type[Frame]:
        """The kind of frame that came in."""
        return type(next(reversed(self.frames.values()))) if self.frames else usual_kind()

    def send(self, **more: Any) -> _worker.Answer:
        # A stored result may be opened on another machine.
        directory = self.directory if self.directory and os.path.isdir(self.directory) else os.getcwd()
        request = {"command": self.command, "options": self.options, "file": self.file, "counts": self.counts}
        tables = {name: frame.to_arrow() for name, frame in self.frames.items()}
        return _worker.ask({**request, "directory": directory, **more}, tables)
