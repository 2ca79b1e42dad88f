"""What the laboratory's files share: a header with format and version, and errors that name the file."""

from collections.abc import Iterator
from contextlib import contextmanager

from cutstock.errors import InputError
from cutstock.reports.files import PathLike

_VERSION = 1


def header(kind: str) -> dict[str, object]:
    """The fields that a file of this kind starts with."""
    return {"format": kind, "version": _VERSION}


def check_header(fields: object, kind: str, version: int = _VERSION) -> None:
    """Raise unless these are the first fields of a file of this kind that can be read."""
    if not isinstance(fields, dict) or fields.get("format") != kind:
        raise InputError(f'"format" must be "{kind}"')
    if fields.get("version") != version:
        raise InputError(f"it has version {fields.get('version')!r:.20}; this cutstock reads {version}")


@contextmanager
def reading(path: PathLike, what: str) -> Iterator[None]:
    """Turn whatever goes wrong in reading into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"cannot read {path} as {what}: it lacks {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"cannot read {path} as {what}: {error}") from None
