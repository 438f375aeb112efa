"""What a call returns. Its fields and tables are whatever the worker sent, so none is listed here."""

import dataclasses
import functools
import html
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from . import _worker
from ._errors import DataError, OptionError
from ._frames import Frame
from ._plot import Plot, write_whole
from ._request import Request


class Tables(Mapping[str, Any]):
    """A result's tables by name. Each becomes a frame when it is asked for, and the frame is the caller's to change."""

    def __init__(self, lines: Mapping[str, bytes], kind: type[Frame], labels: Mapping[str, Any]) -> None:
        self._lines, self._kind, self._labels = lines, kind, labels

    def __getitem__(self, name: str) -> Any:
        return self._kind.build(json.loads(self._lines[name])["columns"], self._labels)

    def __contains__(self, name: object) -> bool:
        return name in self._lines

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines)

    def __len__(self) -> int:
        return len(self._lines)

    def __repr__(self) -> str:
        return f"Tables({', '.join(self)})"


class Fields:
    """Named values, as attributes or by ``fields["name"]``. A name is that of the JSON in snake case."""

    def __init__(self, values: Mapping[str, Any], tables: Mapping[str, Any]) -> None:
        self._values, self._tables = values, tables

    def keys(self) -> list[str]:
        """The names, so that ``dict(fields)`` works."""
        return list(self._values)

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        if not isinstance(value, dict):
            return value
        if "$table" in value:
            return self._tables[value["$table"]]
        return (Effect if "estimate" in value else Fields)(value, self._tables)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self:
            raise AttributeError(f"There is no {name!r} here. There is: {', '.join(self.keys())}.")
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self.keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self.keys()}

    def __repr__(self) -> str:
        def shown(name: str, value: object) -> str:
            return "<table>" if isinstance(value, dict) and "$table" in value else repr(self[name])

        return f"{type(self).__name__}({', '.join(f'{k}={shown(k, value)}' for k, value in self._values.items())})"


class Effect(Fields):
    """An estimate and its uncertainty. What is undefined is None, and a note says why."""

    estimate: float
    standard_error: float | None
    lower: float | None
    upper: float | None
    p_value: float | None


class Result(Fields):
    """The result of any call.

    Every field of its JSON is an attribute, such as ``att.estimate`` or ``inference.method``, and so is every table,
    such as ``event_study`` or ``unit_weights``. ``table`` is the main one, and ``tables`` has them all.

    It can be pickled. It refers to its data, because a plot or a report may have to fit the model again.
    """

    att: Effect

    def __init__(self, head: Mapping[str, Any], tables: Mapping[str, Any], request: Request | None) -> None:
        super().__init__(head["fields"], tables)
        self._head, self._request, self._id = head, request, head.get("id")

    @staticmethod
    def _of(answer: _worker.Answer, request: Request) -> "Result":
        # The labels are taken at once, before the caller can reorder the frame.
        keys = answer.head.pop("keys")
        labels = {kind: request.frames[key["table"]].labels(key["column"], key["rows"]) for kind, key in keys.items()}
        lines = dict(zip(answer.head["tables"], answer.lines, strict=True))
        return Result(answer.head, Tables(lines, request.kind, labels), request)

    @property
    def table(self) -> Any:
        """The main table: an estimate's effects, a design's schedule, or with ``by`` the groups' results."""
        return self._tables["table"]

    @property
    def tables(self) -> Mapping[str, Any]:
        """Every table by name, as frames of the kind that came in."""
        return self._tables

    @property
    def notes(self) -> list[Fields]:
        """What a reader should know, each with its ``code``, ``message`` and ``severity``."""
        return [Fields(note, {}) for note in self._head["notes"]]

    def summary(self) -> str:
        """The result in words and figures, with its notes."""
        words = {"warning": "Warning", "info": "Note"}
        notes = "".join(f"\n{words[note.severity]}: {note.message}" for note in self.notes)
        return _Text((self._head["text"] + notes).rstrip())

    def plots(self) -> list[str]:
        """The names of its plots."""
        return list(self._content("plots"))

    def plot(self, name: str | None = None) -> Plot:
        """One of its plots; by default the first."""
        return Plot(functools.partial(self._content, plot=name))

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Writes a report in one HTML file. It has the checks of an estimate, unless the call gave ``checks=False``."""
        request = self._repeatable()
        source = request.file and Path(request.directory or "", request.file).resolve()
        if Path(path).expanduser().resolve() == source:
            raise OptionError(f"The report would overwrite the input, {request.file}. Name another file.")
        if request.has_checks and not request.options.keys() & {"checks", "by"}:
            checked = dataclasses.replace(request, options={**request.options, "checks": True})
            page = self._again(checked, want="html", call=request.text)["content"]
        else:
            page = self._content("html", call=request.text)
        return write_whole(path, page.encode())

    def to_json(self) -> str:
        """The whole result as the command line writes it with ``--format json``."""
        return str(self._content("json"))

    def to_markdown(self) -> str:
        """The main table in Markdown."""
        return str(self._content("markdown"))

    def to_latex(self) -> str:
        """The main table in LaTeX."""
        return str(self._content("latex"))

    def keys(self) -> list[str]:
        return list(dict.fromkeys([*self._values, *self._tables]))

    def __getitem__(self, name: str) -> Any:
        return super().__getitem__(name) if name in self._values else self._tables[name]

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        heading, _, body = self._head["text"].partition("\n")
        notes = "".join(
            f"<li>{'<b>Warning:</b> ' if note.severity == 'warning' else ''}{html.escape(note.message)}</li>"
            for note in self.notes
        )
        return f"<div><p><b>{html.escape(heading)}</b></p><pre>{html.escape(body.strip())}</pre><ul>{notes}</ul></div>"

    def _content(self, want: str, **more: Any) -> Any:
        """Asks the worker for a form of this result, and runs the call again if it no longer holds it."""
        request = self._repeatable()
        head = _worker.ask({"recall": self._id, "want": want, **more}, {}).head
        if head["type"] == "forgotten":
            head = self._again(request, want=want, **more)
            self._id = head["id"]
        return head["content"]

    def _again(self, request: Request, **more: Any) -> dict[str, Any]:
        head = request.send(**more).head
        if head["digest"] != self._head["digest"]:
            raise DataError("The data, or the version of Ceteris, changed after this result was made. Repeat the call.")
        return head

    def _repeatable(self) -> Request:
        if self._request is None:
            raise OptionError("The groups were fitted on Spark's executors, so this result has only its tables.")
        return self._request


class _Text(str):
    """Text that a prompt shows as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)
