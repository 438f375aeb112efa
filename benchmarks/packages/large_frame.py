"""Times SDID from a pandas frame beside the command line from CSV, and compares their peak memory. Linux only.

python large_frame.py customers.csv
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

import ceteris
from ceteris import _worker

ROUNDS = 3


def megabytes(field):
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) / 1024


def from_file(path, columns):
    flags = [word for pair in zip(("--unit", "--time", "--outcome"), columns, strict=False) for word in pair]
    command = [os.environ.get("CETERIS_BINARY", "ceteris"), "estimate", "sdid", path, *flags]
    started = time.perf_counter()
    run = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", *command], capture_output=True, text=True, check=True)
    user, system, kilobytes = map(float, run.stderr.splitlines()[-1].split())
    return time.perf_counter() - started, user + system, kilobytes / 1024


def from_frame(frame):
    """The memory is the worker's peak, and the most that Python took beyond what it had with the frame."""
    Path("/proc/self/clear_refs").write_text("5")
    before, started, spent = megabytes("VmRSS"), time.perf_counter(), sum(os.times()[:4])
    ceteris.sdid(frame, unit=frame.columns[0], time=frame.columns[1], outcome=frame.columns[2])
    seconds = time.perf_counter() - started
    (worker,) = _worker._pool._idle
    status = Path(f"/proc/{worker.process.pid}/status").read_text()
    peak = int(status.split("VmHWM:")[1].split()[0]) / 1024
    _worker._pool.stop()
    return seconds, sum(os.times()[:4]) - spent, peak + megabytes("VmHWM") - before


frame = pd.read_csv(sys.argv[1])
runs = [(from_file(sys.argv[1], frame.columns), from_frame(frame)) for _ in range(ROUNDS)]
for k, (name, pick) in enumerate([("least seconds", min), ("least CPU seconds", min), ("most megabytes", max)]):
    shell, python = (pick(run[side][k] for run in runs) for side in (0, 1))
    print(f"{name}: command line {shell:.2f}, pandas {python:.2f}, ratio {python / shell:.2f}")
