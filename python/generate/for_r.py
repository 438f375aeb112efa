"""The R package's functions, their help pages and its NAMESPACE."""

import json
import re
import textwrap

from catalogue import DATA, MARK, explain

# These come before the dots, so they can be given by position. R matches the rest by their whole names only.
LEADING = ["unit", "time", "outcome", "treatment"]

METHODS = {
    "ceteris_result": ["as.data.frame", "plot", "print", "summary", "tidy"],
    "ceteris_estimate": ["coef", "confint", "glance", "nobs", "tidy", "vcov"],
    "summary.ceteris_result": ["print"],
}
IMPORTS = ["generics, glance, tidy", "stats, coef, confint, nobs, vcov"]
EXPORTS = ["glance", "plots", "report", "tidy", "to_json"]


def files(catalogue):
    namespace = [
        *(f"S3method({generic}, {kind})" for kind, generics in METHODS.items() for generic in generics),
        *(f"export({name})" for name in sorted([*EXPORTS, *(function.name for function in catalogue.functions)])),
        *(f"importFrom({names})" for names in IMPORTS),
    ]
    shaping = "".join(map(_item, catalogue.shaping))
    return {
        "r/NAMESPACE": f"# {MARK}\n" + "".join(f"{line}\n" for line in namespace),
        "r/R/functions.R": f"# {MARK}\n" + "".join(map(_function, catalogue.functions)),
        "r/man/shaping.Rd": _head("shaping", "Reading and shaping rows")
        + "\\description{\nEvery method takes these arguments through its dots.\n}\n"
        + f"\\section{{Arguments in the dots}}{{\n\\describe{{\n{shaping}}}\n}}\n",
        **{f"r/man/{function.name}.Rd": _page(function, catalogue) for function in catalogue.functions},
    }


def _literal(value):
    if isinstance(value, dict):
        return f"list({', '.join(f'{name} = {_literal(item)}' for name, item in value.items())})"
    if isinstance(value, list):
        return f"c({', '.join(map(_literal, value))})"
    return str(value).upper() if isinstance(value, bool) else json.dumps(value)


def _signature(function, opening, width):
    def formal(option):
        return option["argument"] + ("" if option["required"] else "\0=\0NULL")

    first = [option for option in function.options if option["name"] in LEADING and function.takes_data]
    formals = [
        *(["data"] if function.takes_data else ["name"] if function.kinds else []),
        *map(formal, first),
        "...",
        *(formal(option) for option in function.options if option not in first),
    ]
    lines = textwrap.wrap(", ".join(formals), width, initial_indent="  ", subsequent_indent="  ")
    return "\n".join([opening, *lines, ")"]).replace("\0", " ")


def _function(function):
    call = "generate" if function.kinds else "run"
    signature = _signature(function, f"{function.name} <- function(", 118)
    return f'\n{signature} {{\n  {call}("{function.command}", environment(), match.call())\n}}\n'


def _text(text):
    escaped = re.sub(r"[\\%{}]", r"\\\g<0>", text)
    return re.sub("`([^`]+)`", r"\\code{\1}", escaped)


def _fill(text):
    return textwrap.fill(text, 118, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False) + "\n"


def _item(option):
    return _fill(f"\\item{{{option['argument']}}}{{{_text(explain(option, _literal))}}}")


def _head(name, title):
    return f"% {MARK}\n\\name{{{name}}}\n\\alias{{{name}}}\n\\title{{{_text(title)}}}\n"


def _page(function, catalogue):
    items = [_fill(f"\\item{{data}}{{{DATA}}}")] if function.takes_data else []
    if function.kinds:
        kinds = " ".join(f'"{kind}": {text}' for kind, text in function.kinds.items())
        items.append(_fill(f"\\item{{name}}{{{_text(kinds)}}}"))
    items += map(_item, function.options)
    names = ", ".join(option["argument"] for option in catalogue.shaping)
    dots = f"Arguments for \\link{{shaping}}: {names}." if function.takes_shaping else "None; an unknown one is refused."
    items.append(_fill(f"\\item{{...}}{{{dots}}}"))
    description = "\n".join(_fill(_text(text)) for text in function.paragraphs)
    value = "A data frame with a row for each unit and period." if function.kinds else "A \\link{ceteris_result}."
    return (
        _head(function.name, function.title)
        + f"\\description{{\n{description}}}\n"
        + f"\\usage{{\n{_signature(function, f'{function.name}(', 88)}\n}}\n"
        + f"\\arguments{{\n{''.join(items)}}}\n\\value{{{value}}}\n"
        + (f"\\references{{\n{_fill(_text(function.citation))}}}\n" if function.citation else "")
    )
