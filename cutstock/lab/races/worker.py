"""The program of a worker process: pickled jobs in, one line of JSON out for each."""

import faulthandler
import os
import pickle
import sys
from contextlib import suppress

import cutstock
from cutstock.lab.races.results import line_of


def serve() -> None:
    """Run jobs until standard input closes."""
    # The pipes move out of the way of whatever an oracle prints or reads.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    cutstock.warm_up()
    with suppress(EOFError, BrokenPipeError):
        while True:
            stand_in, pickled, patience = pickle.load(requests)
            if patience is not None:
                # Unlike a thread or a signal handler, this also ends a process that hangs in compiled code.
                faulthandler.dump_traceback_later(patience, exit=True, file=nowhere)
            try:
                result = pickle.loads(pickled).run()
            except Exception as error:
                result = stand_in.without_figures("failed", error)
            faulthandler.cancel_dump_traceback_later()
            sys.stdout.flush()
            answers.write(line_of(result))


if __name__ == "__main__":
    serve()
