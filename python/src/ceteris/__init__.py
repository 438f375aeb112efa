"""Ceteris measures what a policy or a launch changed, from a table of units over time.

Each method is a function of a pandas, Polars, pyarrow or PySpark frame, or of a file's path::

    result = ceteris.sdid(frame, unit="State", time="Year", outcome="PacksPerCapita", treatment="treated")
    result.att.estimate

On new data begin with ``ceteris.inspect(frame)``, which guesses the columns and lists the methods that fit.
"""

from . import _functions
from ._errors import CeterisError, CeterisNote, CeterisWarning, DataError, DesignError, OptionError, WorkerError
from ._functions import *  # noqa: F403
from ._plot import Plot
from ._result import Effect, Fields, Result

__version__ = _functions.VERSION
__all__ = [
    "CeterisError",
    "CeterisNote",
    "CeterisWarning",
    "DataError",
    "DesignError",
    "Effect",
    "Fields",
    "OptionError",
    "Plot",
    "Result",
    "WorkerError",
]
__all__ += _functions.__all__
