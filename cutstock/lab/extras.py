"""The optional dependencies."""

import importlib
import shlex
import sys

from cutstock.errors import MissingExtraError


def require(package: str, purpose: str) -> None:
    """Import the package, or say how to install it."""
    try:
        importlib.import_module(package)
    except ImportError as error:
        # A bare `pip` may belong to another environment, as it does under run.py.
        command = f"{shlex.quote(sys.executable)} -m pip install {package}"
        raise MissingExtraError(f"{purpose} needs {package} ({error}); install it with: {command}") from error
