"""Exit statuses, and Ctrl-C while there is nothing to lose."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from cutstock.errors import CutstockError, InfeasibleError, NoPlanError

WRONG_PLAN = 1
BAD_USAGE = 2
INFEASIBLE = 3
NO_PLAN = 4

INTERRUPTED = "interrupted before any plan was found"


def status_of(error: CutstockError) -> int:
    if isinstance(error, InfeasibleError):
        return INFEASIBLE
    return NO_PLAN if isinstance(error, NoPlanError) else BAD_USAGE


@contextmanager
def exit_on_interrupt() -> Iterator[None]:
    """Make Ctrl-C end the process at once.

    Raised inside an import or the compiler, KeyboardInterrupt may be swallowed or become another error.
    """
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    signal.signal(signal.SIGINT, _exit_now)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _exit_now(*_: object) -> NoReturn:
    with suppress(OSError):
        os.write(2, f"error: {INTERRUPTED}\n".encode())
    os._exit(NO_PLAN)
