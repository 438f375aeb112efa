"""The Python package's functions."""

import json
import keyword
import textwrap

from catalogue import DATA, MARK, VERSION, explain

WIDTH = 120
TYPES = {"boolean": "bool", "integer": "int", "number": "float", "period": "Label", "method": "Method"}
BY_NAME = {"cell": "Mapping[str, Labels] | Labels", "spend": "float | str | Mapping[str, float]"}

HEAD = f'''# {MARK}
"""A function for each method and each command."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict, Unpack

from ._calls import Data, Label, Labels, Method, generate, run
from ._result import Result

VERSION = "{VERSION}"
'''


def files(catalogue):
    names = "".join(f'    "{name}",\n' for name in ["Shaping", *sorted(one.name for one in catalogue.functions)])
    fields = "".join(f"    {_name(option)}: {_type(option)} | None\n" for option in catalogue.shaping)
    shaping = (
        'class Shaping(TypedDict, total=False):\n    """The arguments for reading and shaping rows, which all methods '
        f'take.\n\n    Attributes:\n{"".join(map(_argument, catalogue.shaping))}    """\n\n{fields}'
    )
    parts = [f"{HEAD}\n__all__ = [\n{names}]\n", shaping, *(_function(one, catalogue) for one in catalogue.functions)]
    return {"python/src/ceteris/_functions.py": "\n\n".join(parts)}


def _name(option):
    return option["argument"] + ("_" if keyword.iskeyword(option["argument"]) else "")


def _choices(words, indent=4):
    line = f"Literal[{', '.join(map(json.dumps, words))}]"
    rows = textwrap.wrap(line[8:-1], WIDTH - indent - 4, break_on_hyphens=False)
    return line if len(line) < 70 else "Literal[\n" + "".join(f"        {row}\n" for row in rows) + "    ]"


def _type(option):
    if option["table"]:
        return "Data"
    if option["name"] in BY_NAME:
        return BY_NAME[option["name"]]
    one = _choices(option["choices"]) if "choices" in option else TYPES.get(option["type"], "str")
    if not option["list"] and option["name"] not in ("time", "cluster"):
        return one
    if option["type"] in ("text", "period"):
        return "Labels"
    return f"Iterable[{one}]" if "choices" in option else f"{one} | Iterable[{one}]"


def _literal(value):
    return repr(value) if isinstance(value, bool) else json.dumps(value)


def _wrap(text, indent, hang=0):
    text = text.replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    margins = {"initial_indent": " " * indent, "subsequent_indent": " " * (indent + hang)}
    return textwrap.fill(text, WIDTH, break_on_hyphens=False, break_long_words=False, **margins) + "\n"


def _argument(option):
    return _wrap(f"{_name(option)}: {explain(option, _literal)}", 8, 4)


def _function(function, catalogue):
    parameters, arguments = [], []
    if function.takes_data:
        parameters.append("data: Data")
        arguments.append(_wrap(f"data: {DATA}", 8, 4))
    if function.kinds:
        parameters.append(f"name: {_choices(function.kinds)}")
        arguments.append(_wrap("name: " + " ".join(f'"{kind}": {text}' for kind, text in function.kinds.items()), 8, 4))
    parameters.append("*")
    for option in function.options:
        parameters.append(f"{_name(option)}: {_type(option)}{'' if option['required'] else ' | None = None'}")
        arguments.append(_argument(option))
    if function.takes_shaping:
        parameters.append("**shaping: Unpack[Shaping]")
        arguments.append(_wrap(f"**shaping: {', '.join(map(_name, catalogue.shaping))}. See `ceteris.Shaping`.", 8, 4))

    paragraphs = [text for text in function.paragraphs if text != f"{function.title}."]
    sections = [_wrap(f"...{function.title}.", 4)[7:], *(_wrap(text, 4) for text in paragraphs)]
    sections.append("    Args:\n" + "".join(arguments))
    if function.citation:
        sections.append("    References:\n" + _wrap(function.citation, 8))
    signature = "".join(f"    {parameter},\n" for parameter in parameters)
    returns, call = ("Any", "generate") if function.kinds else ("Result", "run")
    docstring = "\n".join(sections)
    return (
        f'def {function.name}(\n{signature}) -> {returns}:\n    """{docstring}    """\n'
        f'    return {call}("{function.command}", dict(locals()))\n'
    )
