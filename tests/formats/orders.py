"""Reading an order from text in a test."""

import io

import pytest

from cutstock.errors import InputError
from cutstock.formats import read
from cutstock.model.exact import show


def file_of(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def order(content, **options):
    return read(file_of(content), **{"stock": 6000, "report": lambda _: None, **options})


def pieces(content, **options):
    """The rows read, as in `2400x5 742.5x8`."""
    return " ".join(f"{show(piece.length)}x{piece.quantity}" for piece in order(content, **options).pieces)


def account(content, **options):
    lines = []
    order(content, report=lines.append, **options)
    return "\n".join(lines)


def assert_refused(content, words, **options):
    with pytest.raises(InputError) as error:
        order(content, **options)
    for word in words:
        assert word in str(error.value)
