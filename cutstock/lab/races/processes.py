"""Running jobs in processes of their own, so that a crash or a hang costs one row.

`multiprocessing` would run the user's script again in each worker, and one crash breaks its whole pool.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import cloudpickle  # type: ignore[import-untyped]

from cutstock.lab.races.results import Result, result_from
from cutstock.lab.races.runs import Job

GRACE_SECONDS = 60.0  # past its time limit, after which a run counts as hung
_LONGEST_WAIT = 1e8


class Request(NamedTuple):
    """A pickled job. Only a worker process unpickles the oracle, which `stand_in` lacks."""

    stand_in: Job
    pickled: bytes
    patience: float | None


def request_for(job: Job) -> Request:
    """The job, ready to be sent. An oracle from a script or a notebook goes with its code."""
    stand_in = replace(job, entrant=replace(job.entrant, oracle=job.entrant.name))
    limit = job.conditions.time_limit
    patience = None if limit is None else min(limit + GRACE_SECONDS, _LONGEST_WAIT)
    return Request(stand_in, cloudpickle.dumps(job), patience)


class Pool:
    """Worker processes that import from `path`. Each thread that calls `run` gets one to itself."""

    def __init__(self, path: Sequence[str]) -> None:
        self._path = os.pathsep.join(entry or os.curdir for entry in path)
        self._lock = threading.Lock()
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._closed = False

    def run(self, request: Request) -> Result:
        """The job's result, which is `lost` if the process ends first."""
        process, started = self._own_process(), time.monotonic()
        assert process.stdin is not None and process.stdout is not None
        with suppress(OSError):
            pickle.dump(tuple(request), process.stdin)
            process.stdin.flush()
            if (line := process.stdout.readline()).endswith(b"\n"):
                return result_from(line)
        _end(process)
        if request.patience is not None and time.monotonic() - started > request.patience:
            return request.stand_in.without_figures("lost", "the run went on far past its time limit")
        return request.stand_in.without_figures("lost", f"its process ended with status {process.returncode}")

    def close(self) -> None:
        """End the processes, busy or not."""
        with self._lock:
            self._closed = True
        for process in self._processes.values():
            process.kill()
            _end(process)

    def _own_process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            process = self._processes.get(threading.get_ident())
            if process is None or process.poll() is not None:
                process = self._processes[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", "cutstock.lab.races.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": self._path},
                    start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
                )
            return process


def _end(process: "subprocess.Popen[bytes]") -> None:
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            if pipe is not None:
                pipe.close()
    try:
        process.wait(timeout=5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def run_locally(jobs: Sequence[Job], workers: int) -> Generator[Result, None, None]:
    """The results, in the order in which they finish."""
    with ThreadPoolExecutor(workers) as threads, closing(Pool(sys.path)) as pool:
        futures = [threads.submit(lambda job: pool.run(request_for(job)), job) for job in jobs]
        for future in as_completed(futures):
            yield future.result()
