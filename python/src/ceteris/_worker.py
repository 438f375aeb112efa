"""The child processes that do the work. docs/worker.md describes what is said to them."""

import atexit
import contextlib
import json
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from _ceteris_binary import bundled

from ._errors import WorkerError, error_of, warn
from ._progress import ProgressBar

PROTOCOL = 1

# The worker holds one batch at a time.
_BATCH_ROWS = 1 << 15
_READ_BYTES = 1 << 16


@dataclass
class Answer:
    """The worker's last message, and for a result the line of each table, not yet parsed."""

    head: dict[str, Any]
    lines: list[bytes]


class _Chunks:
    """A file for pyarrow to write to, which frames each piece with its length."""

    closed = False

    def __init__(self, worker: "_Worker") -> None:
        self._worker = worker

    def write(self, piece: bytes) -> None:
        if len(piece) > 0:
            self._worker.write(b"%d\n" % len(piece))
            self._worker.write(piece)


class _Worker:
    def __init__(self) -> None:
        binary = os.environ.get("CETERIS_BINARY") or bundled() or shutil.which("ceteris")
        if binary is None:
            raise WorkerError("The ceteris binary is missing. Install the wheel, or set CETERIS_BINARY to its path.")
        try:
            # In a session of its own it does not hear Ctrl-C. Without buffers a fork has nothing to write twice.
            self.process = subprocess.Popen(
                [binary, "worker", "--parent", str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise WorkerError(f"Cannot start {binary}: {error}. Install Ceteris again, or check CETERIS_BINARY.") from error
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self._input, self._output = self.process.stdin, self.process.stdout
        if sys.platform == "linux":
            import fcntl

            # A wider pipe wakes each side less often, where the system allows one.
            with contextlib.suppress(OSError):
                fcntl.fcntl(self._input, fcntl.F_SETPIPE_SZ, 1 << 20)
        self._unread = bytearray()
        self.holds: str | None = None
        self.has_replied = False

    def ask(self, request: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> Answer:
        line = json.dumps({"protocol": PROTOCOL, "spelling": "python", **request, "tables": list(tables)})
        self.has_replied = False
        try:
            self.write(line.encode() + b"\n")
            for table in tables.values():
                with pa.ipc.new_stream(_Chunks(self), table.schema) as stream:
                    stream.write_table(table, max_chunksize=_BATCH_ROWS)
                self.write(b"0\n")
        except OSError as error:
            raise self._failure() from error
        head = self._last_message()
        self.holds = head.get("id")
        return Answer(head, [self._line() for _ in head.get("tables", [])])

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._input.write(rest) :]

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.let_go()

    def let_go(self) -> None:
        self._input.close()
        self._output.close()

    def _failure(self) -> WorkerError:
        self.stop()
        return WorkerError(
            f"The ceteris worker ended with status {self.process.returncode}. It may have run out of memory or been "
            "killed. The next call starts a new one. If none ever starts, check that the processor has AVX2."
        )

    def _last_message(self) -> dict[str, Any]:
        bar = ProgressBar()
        try:
            while True:
                message: dict[str, Any] = json.loads(self._line())
                if message["type"] == "progress":
                    bar.show(message)
                elif message["type"] == "note":
                    bar.wipe()
                    warn(message)
                else:
                    return message
        finally:
            bar.wipe()

    def _line(self) -> bytes:
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            if not (more := self._output.read(_READ_BYTES)):
                raise self._failure()
            self._unread += more
            self.has_replied = True
        line = bytes(memoryview(self._unread)[:end])
        del self._unread[: end + 1]
        return line


class _Pool:
    """Lends each call a worker of its own, so that threads need not wait for each other."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Worker] = set()
        self._idle: list[_Worker] = []

    def ask(self, request: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> Answer:
        while (idle := self._take(request.get("recall"))) is not None:
            try:
                return self._use(idle, request, tables)
            except WorkerError:
                # One that says nothing was killed while idle, since one at work reports five times a second.
                if idle.has_replied:
                    raise
        return self._use(self._start(), request, tables)

    def stop(self) -> None:
        with self._lock:
            workers, self._all, self._idle = self._all, set(), []
        for worker in workers:
            worker.stop()

    def disown(self) -> None:
        """In a fork, leaves the workers to the parent."""
        for worker in self._all:
            worker.let_go()
            worker.process.returncode = 0
        self._lock, self._all, self._idle = threading.Lock(), set(), []

    def _use(self, worker: _Worker, request: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> Answer:
        try:
            answer = worker.ask(request, tables)
        except BaseException:
            # After Ctrl-C or any failure the exchange is out of step, and a new worker costs milliseconds.
            self._drop(worker)
            raise
        with self._lock:
            self._idle.append(worker)
            spare = self._idle.pop(0) if len(self._idle) > (os.cpu_count() or 1) else None
        if spare is not None:
            self._drop(spare)
        return answer

    def _take(self, holding: str | None) -> _Worker | None:
        with self._lock:
            self._idle.sort(key=lambda worker: holding is not None and worker.holds == holding)
            return self._idle.pop() if self._idle else None

    def _start(self) -> _Worker:
        worker = _Worker()
        with self._lock:
            self._all.add(worker)
        return worker

    def _drop(self, worker: _Worker) -> None:
        with self._lock:
            self._all.discard(worker)
        worker.stop()


_pool = _Pool()
atexit.register(_pool.stop)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_pool.disown)


def ask(request: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> Answer:
    """Sends a request with its tables, and returns the answer or raises the error."""
    answer = _pool.ask(request, tables)
    if answer.head["type"] == "error":
        raise error_of(answer.head)
    return answer
