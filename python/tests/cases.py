"""For each method, inputs that it accepts and the command line's result. The tests of both packages compare with it.

No method is listed. Each gets the first of the attempts below that the command line accepts, so a new method needs an
entry only if it takes a new kind of data. Run as a script, this writes the cases to a folder for R.
"""

import csv
import json
import math
import os
import random
import subprocess
import sys
from pathlib import Path

# Values for the options that a method cannot do without, or that keep it quick.
REQUIRED = {"predictors": ["outcome", "x"], "proxy": "z", "eligible": "eligible", "carryover": 1, "other_outcomes": ["x"]}
QUICK = {"replications": 40}

# A panel, and options that a method must have to try it. One that names a table names another panel.
ATTEMPTS = [
    ("block", {}),
    ("one_treated", {}),
    ("block", {"covariates": ["x"]}),
    ("block", {"instrument": "x"}),
    ("block", {"neighbors": "pairs"}),
    ("staggered", {}),
    ("samples", {}),
    ("switching", {}),
    ("switching", {"probability": 0.5}),
    ("switchback", {}),
    ("dosed", {}),
    ("dosed", {"dose": "dose"}),
]

def rows_of(units, periods, is_treated, repeats=1):
    draw = random.Random(1)
    common = [draw.gauss(0, 1) for _ in range(periods)]
    for i in range(units):
        level = draw.gauss(20, 2)
        for t in range(periods):
            treated = int(is_treated(i, t))
            for _ in range(repeats):
                x, z = draw.gauss(0, 1), draw.gauss(0, 1)
                outcome = level + common[t] + math.sin(i) * t / 5 + 0.3 * x + 2 * treated + draw.gauss(0, 0.5)
                # With few digits, every reader of CSV gets the same numbers.
                numbers = {"outcome": outcome, "x": x, "z": z}
                yield {"unit": f"u{i}", "time": 2000 + t, "treated": treated} | {
                    name: round(value * 1024) / 1024 for name, value in numbers.items()
                }

def panels():
    coin = random.Random(2)
    flips = [coin.random() < 0.5 for _ in range(60)]
    return {
        "block": rows_of(40, 12, lambda i, t: i < 10 and t >= 8),
        "one_treated": rows_of(15, 12, lambda i, t: i == 0 and t >= 8),
        "staggered": rows_of(40, 12, lambda i, t: t >= 4 + i // 3),
        "samples": rows_of(6, 5, lambda i, t: i == 0 and t >= 3, repeats=30),
        "switching": rows_of(40, 12, lambda i, t: coin.random() < 0.5),
        "dosed": (
            row | {"dose": row["treated"] * int(row["unit"][1:]), "eligible": int(row["unit"][1:]) % 2}
            for row in rows_of(40, 12, lambda i, t: i >= 28 and t >= 8)
        ),
        "pairs": ({"unit": f"u{i}", "neighbor": f"u{i + 1}"} for i in range(39)),
        "switchback": rows_of(1, 60, lambda i, t: flips[min(max(t, 1), 58)]),
    }

def binary():
    return os.environ.get("CETERIS_BINARY", "ceteris")

def methods():
    request = json.dumps({"protocol": 1, "command": "describe"})
    run = subprocess.run([binary(), "worker"], input=request, capture_output=True, text=True, check=True)
    return [one for one in json.loads(run.stdout.splitlines()[-1])["commands"] if one["command"].startswith("estimate")]

def write_panels(folder):
    for name, rows in panels().items():
        first, *rest = rows
        with open(folder / f"{name}.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, list(first))
            writer.writeheader()
            writer.writerows([first, *rest])

def case_of(method, folder):
    offered = {option["argument"]: option for option in method["options"]}
    usual = {name: value for name, value in QUICK.items() if name in offered}
    usual |= {name: value for name, value in REQUIRED.items() if offered.get(name, {}).get("required")}
    refusals = []
    for panel, more in ATTEMPTS:
        if more.keys() <= offered.keys():
            options = usual | more
            tables = {name: f"{options.pop(name)}.csv" for name in list(options) if offered[name]["table"]}
            command = [binary(), *method["command"].split(), f"{panel}.csv", "--format", "json"]
            for name, value in (options | tables).items():
                command += [offered[name]["flag"], ",".join(value) if isinstance(value, list) else str(value)]
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if run.returncode == 0:
                inputs = {"data": f"{panel}.csv", **tables}
                return {"function": method["function"], "tables": inputs, "options": options, "json": run.stdout}
            refusals.append(f"{panel}: {run.stderr}")
    raise AssertionError(f"{method['command']} accepts no attempt in {__file__}. Add one.\n{''.join(refusals)}")

if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    write_panels(target)
    (target / "cases.json").write_text(json.dumps([case_of(method, target) for method in methods()]))
