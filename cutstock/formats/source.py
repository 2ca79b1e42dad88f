"""From a path, standard input or an open file to bytes, and from bytes to text."""

import codecs
import os
import re
import reprlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, AnyStr, TypeAlias

from cutstock.errors import InputError
from cutstock.model.limits import MAX_FILE_BYTES

Source: TypeAlias = str | os.PathLike[str] | IO[Any]
Report: TypeAlias = Callable[[str], object]

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "iso8859_2", "cp850", "cp852", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp932", "cp949", "gb18030")
_TELLTALE_WORDS = (
    *("länge", "stück", "größe", "quantité", "qté", "désignation", "matériau", "matière", "repère"),
    *("descripción", "diámetro", "quantità", "descrição", "długość", "ilość", "szerokość", "materiał"),
)
_SAMPLE_BYTES = 2**16


def name_of(source: Source) -> str:
    """What to call the source in a message."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the input"


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Start the message of any `InputError` raised inside with the place where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def load(source: Source) -> bytes | str:
    """The whole content: text if the source is open as text, bytes otherwise."""
    stream = getattr(sys.stdin, "buffer", sys.stdin) if source == "-" else source
    content: bytes | str
    try:
        if isinstance(stream, str | os.PathLike):
            with Path(stream).open("rb") as file:
                content = _read_capped(file)
        elif hasattr(stream, "read"):
            content = _read_capped(stream)
        else:
            raise OSError(f"{reprlib.repr(stream)} is neither a path nor an open file")
    except FileNotFoundError:
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return content


def _read_capped(file: IO[AnyStr]) -> AnyStr:
    """Read until the end or just past the limit. A pipe may give less than was asked for."""
    blocks = [file.read(_SAMPLE_BYTES)]
    size = len(blocks[0])
    while blocks[-1] and size <= MAX_FILE_BYTES:
        blocks.append(file.read(_SAMPLE_BYTES))
        size += len(blocks[-1])
    return blocks[0][:0].join(blocks)


def decode(content: bytes | str, encoding: str | None, report: Report) -> str:
    """The text, with plain newlines and no byte-order mark."""
    if isinstance(content, bytes):
        encoding = encoding or _detect(content, report)
        try:
            content = content.decode(encoding)
        except LookupError:
            raise InputError(f"--encoding {encoding!r} is not a known encoding, such as cp1252") from None
        except ValueError as error:
            raise InputError(f"not valid {encoding} ({error}); name the encoding with --encoding") from None
    # DOS ends a file with Ctrl-Z, and some exporters pad it with zeros.
    text = content.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError("this is neither text nor a workbook; save it as CSV or XLSX")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _detect(content: bytes, report: Report) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200].rstrip(b"\0")
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if b"\0" in content.rstrip(b"\0"):
            return "latin-1"  # Binary: any bytes decode, and the caller refuses the zeros.
        letters = content.decode("utf-8", "ignore")
        if len(letters.encode()) - len(letters) > 2 * (len(content) - len(letters.encode())):
            row = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"row {row} has a byte that is not UTF-8, as the rest is: retype the row, or use --encoding"
            ) from None
        encoding = _code_page(content[max(error.start - 1000, 0) :][:_SAMPLE_BYTES])
        report(f"the file is not UTF-8: read as {encoding} (if names look wrong, use --encoding)")
        return encoding
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """A cut list has too few letters for statistics, so known header words count first."""
    texts = {page: sample.decode(page, "replace").lower() for page in _CODE_PAGES}
    hits = {page: sum(word in text for word in _TELLTALE_WORDS) for page, text in texts.items()}
    page = max(hits, key=hits.__getitem__)
    if hits[page]:
        return page
    # Accents are scattered among plain letters, while other scripts come in runs.
    if "\ufffd" not in texts["cp1252"] and not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_CODE_PAGES, *_OTHER_SCRIPTS]).best()
    if match is None:
        raise InputError("the encoding cannot be told; name it with --encoding, or save the file as UTF-8")
    return match.encoding
