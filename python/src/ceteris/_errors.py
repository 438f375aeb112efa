"""The exceptions and the warnings."""

import os
import sys
import warnings
from collections.abc import Mapping
from typing import Any


class CeterisError(Exception):
    """A request that cannot be met. The message gives the rule, the place and the way out.

    Attributes:
        code: A name for the kind of problem, such as ``duplicate-cell``. Unlike the message, it never changes.
        option: The argument at fault, or else the first that the message offers as a way out.
        column: The column at fault, if there is one.
        unit: The unit at fault, or the first of several.
        period: The period at fault, or the first of several.
        line: The line of the file or the row of the frame at fault. The first is 1.
    """

    code: str | None = None
    option: str | None = None
    column: str | None = None
    unit: str | None = None
    period: str | None = None
    line: int | None = None


class DataError(CeterisError, ValueError):
    """The rows cannot be read as a panel."""


class DesignError(CeterisError, ValueError):
    """The panel is sound, but its design cannot support the method or the inference."""


class OptionError(CeterisError, ValueError):
    """An argument is out of range, contradicts another, or means nothing to the method."""


class WorkerError(CeterisError, RuntimeError):
    """The engine's process could not be started, or failed. The next call starts a new one."""


class CeterisWarning(UserWarning):
    """Something that could change what a reader concludes. Its ``code`` never changes."""

    code: str | None = None


class CeterisNote(CeterisWarning):
    """A note that only says what was done."""


def error_of(message: Mapping[str, Any]) -> CeterisError:
    kinds: dict[str, type[CeterisError]] = {"data": DataError, "design": DesignError, "option": OptionError}
    error = kinds.get(message["kind"], WorkerError)(message["message"])
    vars(error).update({name: message[name] for name in ("code", "option", "column", "unit", "period", "line")})
    return error


def warn(note: Mapping[str, Any]) -> None:
    """Issues a note as a warning at the caller's own line."""
    warning = (CeterisWarning if note["severity"] == "warning" else CeterisNote)(note["message"])
    warning.code = note["code"]
    package, frame, level = os.path.dirname(__file__), sys._getframe(), 1
    while frame.f_back is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
