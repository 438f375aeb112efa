"""Shows how far long work has come."""

import sys
import time
from collections.abc import Mapping
from typing import Any

_WIDTH = 30
_QUIET_SECONDS = 1.0


class ProgressBar:
    """One line on a terminal or in a notebook. It appears after a second, and is wiped when the work ends."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._drawn = 0

    def show(self, progress: Mapping[str, Any]) -> None:
        watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        if watched and progress.get("total") and time.monotonic() - self._started >= _QUIET_SECONDS:
            bar = "#" * (_WIDTH * progress["done"] // progress["total"])
            line = f"{progress['stage']} [{bar:.<{_WIDTH}}] {progress['done']:,} of {progress['total']:,}"
            self._drawn = max(self._drawn, len(line))
            print(f"\r{line:<{self._drawn}}", end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self._drawn:
            print(f"\r{'':<{self._drawn}}\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0
