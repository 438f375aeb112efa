"""Finds the native binary, and is the ``ceteris`` command.

It stands apart from the package so that the command starts without importing pyarrow.
"""

import os
import sys


def bundled() -> str | None:
    """The binary that came with the wheel."""
    name = "ceteris.exe" if sys.platform == "win32" else "ceteris"
    for folder in (os.path.dirname(os.path.abspath(__file__)), *sys.path):
        if os.path.isfile(path := os.path.join(folder, "_ceteris_native", name)):
            return os.path.abspath(path)
    return None


def main() -> None:
    binary = bundled()
    if binary is None:
        sys.exit("error: This installation of Ceteris lacks its binary. Install it again.")

    import signal

    if sys.platform == "win32":
        import subprocess

        # Windows cannot replace a process. Ctrl-C reaches the child too, which decides the exit code.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([binary, *sys.argv[1:]]))
    else:
        os.execv(binary, [binary, *sys.argv[1:]])
