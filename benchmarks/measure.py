"""Timing a whole process."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: float
    """The peak of the largest process."""


def measure(module, *words, cutoff=3600, environment=None):
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, words)], stdout=output, env=os.environ | (environment or {})
        )
        timer = threading.Timer(cutoff, os.kill, (process.pid, signal.SIGKILL))
        timer.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        output.seek(0)
        return Measured(output.read(), seconds, usage.ru_maxrss / 1024)


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
