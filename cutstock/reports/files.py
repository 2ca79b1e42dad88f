"""Writing files so that a failure leaves either the old file or none."""

import errno
import os
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from cutstock.errors import OutputError

PathLike: TypeAlias = str | os.PathLike[str]

_LONGEST_NAME = 255
_NOT_IN_WINDOWS_NAMES = '<>:"|?*'


def atomic_write(path: PathLike, data: bytes) -> None:
    """Write all of `data` or nothing. A link is followed, and an existing file keeps its permissions."""
    with _explained(path):
        mode = _existing_mode(path)
        if mode is not None and not stat.S_ISREG(mode):
            # A pipe or a device must be written to, not replaced.
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        with _scratch_beside(target) as file:
            if mode is not None:
                Path(file.name).chmod(stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            with _unless_open_elsewhere():
                Path(file.name).replace(target)


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise `OutputError` now if `atomic_write` would refuse `path`, or would replace one of `inputs`."""
    with _explained(path):
        mode = _existing_mode(path)
        if mode is not None and not stat.S_ISREG(mode):
            return
        if any(same_file(path, source) for source in inputs):
            raise OutputError(f"cannot write {path}: that would overwrite an input file")
        with _scratch_beside(Path(os.path.realpath(path))):
            pass
        if mode is not None:
            with _unless_open_elsewhere(), Path(path).open("ab"):
                pass


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths name one file, which need not exist yet."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def extension_of(path: PathLike, known: Collection[str]) -> str:
    """The extension of `path` in lower case, which must be one of `known`."""
    extension = Path(path).suffix.lower()
    if extension not in known:
        *others, last = known
        choices = f"{', '.join(others)} or {last}" if others else last
        raise OutputError(f"cannot write {path}: the name must end in {choices}")
    return extension


def _existing_mode(path: PathLike) -> int | None:
    # Windows would refuse these names only when the finished file is renamed.
    name = Path(path).name
    if len(name) > _LONGEST_NAME:
        raise OSError(errno.ENAMETOOLONG, "the name is too long")
    if sys.platform == "win32" and set(name) & set(_NOT_IN_WINDOWS_NAMES):
        raise OSError(errno.EINVAL, f"a name may hold none of {_NOT_IN_WINDOWS_NAMES}")
    try:
        mode = Path(path).stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, "it is a folder")
    # Renaming needs no right to the file itself, so it would replace a read-only one.
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return mode


@contextmanager
def _scratch_beside(target: Path) -> Iterator[BinaryIO]:
    # Not tempfile, whose files are private to their owner whatever the umask says.
    scratch = target.with_name(f".cutstock-{os.urandom(8).hex()}.tmp")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, f"there is no folder {target.parent}")
    file = scratch.open("xb")
    try:
        with file:
            yield file
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _unless_open_elsewhere() -> Iterator[None]:
    """Windows denies access to a file while a program such as Excel has it open."""
    try:
        yield
    except PermissionError as error:
        if sys.platform == "win32":
            raise OSError(error.errno, "it may be open in another program: close it there") from error
        raise


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise OutputError(f"cannot write {path}: {reason[:1].lower()}{reason[1:]}") from error
