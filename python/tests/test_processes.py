import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ceteris
from ceteris._progress import ProgressBar

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="They look for processes in /proc.")

LONG = 'ceteris.sdid(ceteris.simulate("block", units=2000, periods=60), se="bootstrap", replications=100_000)'


def workers_of(parent):
    """A process that has ended has no command line, even before it is collected."""

    def is_worker(process):
        try:
            return (process / "cmdline").read_bytes().endswith(b"\0worker\0--parent\0%d\0" % parent)
        except OSError:
            return False

    return [int(process.name) for process in Path("/proc").glob("[0-9]*") if is_worker(process)]


def soon(condition):
    deadline = time.monotonic() + 20
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def kill_workers():
    for worker in workers_of(os.getpid()):
        os.kill(worker, signal.SIGKILL)


def at_first_progress(monkeypatch, action):
    """Has another thread act once the worker is at its long work."""
    thread = threading.Thread(target=action)

    def show(_, progress):
        if progress.get("stage") == "bootstrap" and thread.ident is None:
            thread.start()

    monkeypatch.setattr(ProgressBar, "show", show)


def fit(frame):
    return os.getpid(), ceteris.sdid(frame)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_children_work_after_a_first_call_and_leave_the_parents_worker_alone(panel, start):
    expected, own = ceteris.sdid(panel).att.estimate, workers_of(os.getpid())
    with multiprocessing.get_context(start).Pool(2) as pool:
        outcomes = pool.map(fit, [panel.assign(outcome=k * panel.outcome) for k in (1, 2, 4, 8)])
    assert [result.att.estimate for _, result in outcomes] == pytest.approx([k * expected for k in (1, 2, 4, 8)])
    assert ceteris.sdid(panel).att.estimate == expected
    assert workers_of(os.getpid()) == own
    assert soon(lambda: not any(workers_of(child) for child, _ in outcomes))


def test_threads_get_their_own_answers(panel):
    expected = ceteris.sdid(panel).att.estimate
    with ThreadPoolExecutor(6) as pool:
        results = pool.map(lambda k: ceteris.sdid(panel.assign(outcome=panel.outcome + k * panel.treated)), range(60))
        assert [result.att.estimate - expected for result in results] == pytest.approx(range(60), abs=1e-9)


def test_ctrl_c_stops_the_work_within_a_second_and_the_next_call_works(panel, monkeypatch):
    kill_workers()
    sent = []
    at_first_progress(monkeypatch, lambda: (sent.append(time.monotonic()), os.kill(os.getpid(), signal.SIGINT)))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        eval(LONG)
    signal.signal(signal.SIGINT, before)
    assert time.monotonic() - sent[0] < 1
    assert workers_of(os.getpid()) == []
    assert ceteris.did(panel).panel.units == 12


def test_a_worker_that_is_killed_is_replaced(panel, monkeypatch):
    result = ceteris.sdid(panel)
    kill_workers()
    assert soon(lambda: not workers_of(os.getpid()))
    assert "paths" in result.plots()

    at_first_progress(monkeypatch, kill_workers)
    with pytest.raises(ceteris.WorkerError, match="status -9"):
        eval(LONG)
    assert ceteris.sdid(panel).att.estimate == result.att.estimate


@pytest.mark.parametrize("ending", ["pass", f"threading.Timer(1, os.kill, [os.getpid(), 9]).start(); {LONG}"])
def test_no_process_outlives_the_interpreter(ending):
    script = f"import ceteris, os, threading; ceteris.simulate('block'); print(flush=True); input(); {ending}"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert len(workers_of(child.pid)) == 1
        child.stdin.write(b"\n")
        child.stdin.close()
        child.wait()
    assert soon(lambda: not workers_of(child.pid))


def test_a_missing_binary_is_explained():
    script = "import ceteris; ceteris.simulate('block')"
    environment = {**os.environ, "CETERIS_BINARY": "/absent"}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=False)
    assert "WorkerError: Cannot start /absent" in run.stderr
