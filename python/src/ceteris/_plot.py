"""A result's plots, and the writing of files."""

import base64
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._errors import OptionError


def write_whole(path: str | os.PathLike[str], content: bytes) -> Path:
    """Writes a file whole or not at all."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder {target.parent} does not exist. Create it first.")
    draft = target.with_name(f".ceteris-{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return target


class Plot:
    """A figure. A notebook shows it, and ``save`` writes it.

    Attributes:
        svg: The figure as an SVG document.
    """

    def __init__(self, draw: Callable[[str], Any]) -> None:
        self._draw = draw
        self.svg: str = draw("svg")

    def png(self) -> bytes:
        """The figure as a PNG file, 2,160 pixels wide."""
        return base64.b64decode(self._draw("png"))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes the figure as SVG or PNG, by the ending of the path."""
        ending = Path(path).suffix.lower()
        if ending not in (".svg", ".png"):
            raise OptionError(f"A plot's path must end in .svg or .png, but is {os.fspath(path)!r}.")
        return write_whole(path, self.svg.encode() if ending == ".svg" else self.png())

    def __repr__(self) -> str:
        return "<ceteris.Plot: a notebook shows it, and .save('plot.png') writes it>"

    def _repr_svg_(self) -> str:
        return self.svg
