"""Running tasks on a Dask cluster. Each runs in a fresh interpreter there, since a worker's threads cannot be ended."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar, cast

import cloudpickle

from mechanisms.errors import InputError
from mechanisms.running.neighbourhood import PRIVATE_PREFIX
from search.work.limits import run_limited

T = TypeVar("T")

CONNECT_SECONDS = 5
A_YEAR = 365 * 24 * 3600.0


def run_on_cluster(tasks: Sequence[Callable[[], T]], address: str, seconds: float | None) -> list[T | None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask; install fairprover with its [cluster] extra") from None
    _send_users_code_by_value()
    parcels = [cloudpickle.dumps((task, seconds or A_YEAR)) for task in tasks]
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}; give an address like tcp://host:8786") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers; start some with `dask worker`") from None
        results: list[T | None] = []
        for future in client.map(_in_fresh_interpreter, parcels, pure=False, retries=1):
            try:
                outcome = pickle.loads(future.result())
            except (KilledWorker, subprocess.CalledProcessError):
                outcome = None
            if isinstance(outcome, InputError):
                raise outcome
            results.append(cast("T | None", outcome))
        return results


def _send_users_code_by_value() -> None:
    """Workers have fairprover, but not the user's files, nor the modules beside them."""
    modules = {name: module for name, module in list(sys.modules.items()) if getattr(module, "__file__", None)}
    files = {name: Path(str(module.__file__)).resolve() for name, module in modules.items()}
    folders = {file.parent for name, file in files.items() if name.startswith(PRIVATE_PREFIX) or name == "__main__"}
    for name, file in files.items():
        home = file.parents[min(name.count(".") + (file.stem == "__init__"), len(file.parents) - 1)]
        if home in folders and name.partition(".")[0] not in (
            "fairprover",
            "mechanisms",
            "properties",
            "reports",
            "search",
        ):
            cloudpickle.register_pickle_by_value(modules[name])


def _in_fresh_interpreter(parcel: bytes) -> bytes:
    command = [sys.executable, "-m", "search.work.cluster"]
    environment = os.environ | {"PYTHONHASHSEED": "0"}  # so that a set of strings has one order in every part
    return subprocess.run(command, env=environment, input=parcel, stdout=subprocess.PIPE, check=True).stdout


def _main() -> None:
    task, seconds = pickle.load(sys.stdin.buffer)
    try:
        outcome, cut_short = run_limited(lambda: [task()], seconds)
    except InputError as error:
        outcome, cut_short = error, ""
    if cut_short:
        sys.exit(cut_short)
    sys.stdout.buffer.write(pickle.dumps(outcome))


if __name__ == "__main__":
    _main()
