"""Loading modules and kernels, which is most of a small order's time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from cutstock.cli.exits import exit_on_interrupt


@contextmanager
def loading() -> Iterator[None]:
    """Keep the garbage collector off what is loaded here, now and at exit: it all lives to the end."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with exit_on_interrupt():
            yield
    finally:
        gc.freeze()
        if collecting:
            gc.enable()
