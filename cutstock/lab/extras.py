"""The optional dependencies."""

import importlib

from cutstock.errors import MissingExtraError


def require(package: str, purpose: str) -> None:
    """Import the package, or say how to install it."""
    try:
        importlib.import_module(package)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {package} ({error}); install it with: pip install {package}"
        ) from error
