"""The research formats: BPPLIB's two, and VPSolver's .vbp."""

import re
from collections import Counter
from itertools import islice

from cutstock.errors import InputError
from cutstock.formats.order import WARNING, Order
from cutstock.formats.source import Report
from cutstock.formats.words.measures import quote
from cutstock.model.instance import Instance, Piece, Stock
from cutstock.model.limits import MAX_ROWS

Line = tuple[int, list[str]]  # its number in the file, and its words

_MAX_WORDS = 1000
_MAX_DIGITS = 100
_STARTS_WITH_A_COUNT = re.compile(r"\s*[0-9]{1,9}[ \t]*\n")
_VBP_OPTION = re.compile(r"\$?\b([A-Z_]{1,20}) ?\{([^{}]*)\};?")
_LINE = re.compile(r"\S[^\n]*")


def _lines(text: str) -> list[Line]:
    lines, number, position = [], 1, 0
    for match in islice(_LINE.finditer(text), MAX_ROWS + 4):
        number += text.count("\n", position, position := match.start())
        lines.append((number, match[0].split(maxsplit=_MAX_WORDS)))
    if len(lines) > MAX_ROWS + 3:
        raise InputError(f"the file has more rows than the limit of {MAX_ROWS:,}")
    return lines


def _without_options(text: str) -> str:
    """A .vbp file without its options, such as `VTYPE{I};`, and without the `INSTANCE{` around its rows."""
    if "{" not in text:
        return text
    return _VBP_OPTION.sub(
        lambda option: option[2] if option[1] == "INSTANCE" else "\n" * option[2].count("\n"), text
    )


def recognise(text: str, stock_given: bool) -> str | None:
    """Tell `bpplib` and `vbp` from a plain list, by the counts that their first lines announce."""
    text = _without_options(text)
    if not _STARTS_WITH_A_COUNT.match(text):
        return None
    rows = [words for _, words in _lines(text)]
    if len(rows) < 3 or not "".join(rows[1]).replace(".", "", 1).isdecimal():
        return None
    count = int(rows[0][0])
    widths = [len(words) for words in rows[1:4]]
    if widths == [count, 1, count + 1] and "".join(rows[2] + rows[3]).isdecimal():
        return "vbp"
    if widths[0] != 1:
        return None
    if widths[1] == 2 and "".join(rows[2]).isdecimal():
        return "bpplib"
    if not stock_given:
        return "bpplib" if widths[1] == 1 else None
    if count == len(rows) - 2 and all(len(words) == 1 for words in rows):
        raise InputError(
            f"rows 1 and 2 ({count} and {quote(rows[1][0])}) may be two pieces, or the count and roll "
            "length of a BPPLIB file: say which with --format table or --format bpplib"
        )
    return None


def _numbers(line: Line, width: int, expected: str) -> list[int]:
    number, words = line
    digits = "".join(words)
    if len(digits) > _MAX_DIGITS:
        raise InputError(f"row {number}: {quote(' '.join(words))} has too many digits")
    if len(words) != width or not digits.isdecimal():
        raise InputError(f"row {number}: expected {expected} in whole numbers, not {quote(' '.join(words))}")
    return list(map(int, words))


def _piece(line: Line, length: int, quantity: int) -> Piece:
    try:
        return Piece(length, quantity)
    except InputError as error:
        raise InputError(f"row {line[0]}: {error}") from None


def read_bpplib(text: str, report: Report) -> Order:
    """The number of rows, the roll length, then rows of `length` or of `length quantity`."""
    lines = _lines(text)
    if len(lines) < 3:
        raise InputError("a BPPLIB file has the number of rows, the roll length, and then the rows")
    (count,) = _numbers(lines[0], 1, "the number of rows")
    (roll,) = _numbers(lines[1], 1, "the roll length")
    rows = lines[2:]
    if count != len(rows):
        raise InputError(
            f"row {lines[0][0]} announces {count} rows of a BPPLIB file, but {len(rows)} follow the roll "
            "length; if this is a plain list of lengths, give --stock and --format table"
        )
    if len(rows[0][1]) == 1:
        lengths = [_numbers(line, 1, "one length")[0] for line in rows]
        line_of = dict(zip(lengths, rows, strict=True))
        pieces = [_piece(line_of[length], length, copies) for length, copies in Counter(lengths).items()]
    else:
        pieces = [_piece(line, *_numbers(line, 2, "a length and a quantity")) for line in rows]
    report(f"BPPLIB file: {count} rows read, roll length {roll}")
    return Order(pieces, [Stock(roll)])


def read_vbp(text: str, report: Report) -> Order:
    """The number of dimensions, the capacities, the number of rows, then rows of sizes and a quantity."""
    for name, value in _VBP_OPTION.findall(text):
        if name == "BINARY" and value.strip() != "0":
            raise InputError("BINARY allows each length only once on a roll, which is not supported")
        if name == "VTYPE" and value.strip() == "C":
            report(f"{WARNING}VTYPE{{C}} asks for the LP relaxation, which is what `cutstock relax` solves")
    lines = _lines(_without_options(text))
    if len(lines) < 4:
        raise InputError("a .vbp file has the dimensions, the capacities, the number of rows, and the rows")
    (dimensions,) = _numbers(lines[0], 1, "the number of dimensions")
    if dimensions not in (1, 2):
        raise InputError(f"{dimensions} dimensions: only one is read, or two where the second counts pieces")
    roll, *limit = _numbers(lines[1], dimensions, "a capacity for each dimension")
    (count,) = _numbers(lines[2], 1, "the number of rows")
    if count != len(lines) - 3:
        raise InputError(f"row {lines[2][0]} announces {count} rows, but {len(lines) - 3} follow")
    pieces = []
    for line in lines[3:]:
        length, *second, quantity = _numbers(line, dimensions + 1, "the sizes and a quantity")
        if second and second != [1]:
            raise InputError(f"row {line[0]}: the second size must be 1, to count pieces, not {second[0]}")
        pieces.append(_piece(line, length, quantity))
    report(f"VPSolver file: {count} rows read, roll length {roll}")
    return Order(pieces, [Stock(roll)], {"max_pieces": limit[0] if limit else None})


def to_bpplib(instance: Instance) -> str:
    """The order in BPPLIB's cutting-stock format, which has no place for labels or a piece limit."""
    stock = instance.stock[0]
    pieces = [piece for piece in instance.pieces if piece.quantity]
    lengths = [stock.length, *(piece.length for piece in pieces)]
    beyond_the_format = {
        "several stock lengths": len(instance.stock) > 1,
        "limited or priced stock": stock.quantity is not None or stock.price is not None,
        "kerf or trim": instance.kerf or instance.trim,
        "rules or a setup cost": instance.rules or instance.setup_cost,
        "several materials": len(instance.materials) > 1,
        "quantity ranges": any(piece.most != piece.quantity for piece in instance.pieces),
        "lengths that are not whole": any(length.denominator != 1 for length in lengths),
    }
    for feature, present in beyond_the_format.items():
        if present:
            raise InputError(f"a BPPLIB file cannot hold {feature}; write a JSON job instead")
    rows = "".join(f"{piece.length} {piece.quantity}\n" for piece in pieces)
    return f"{len(pieces)}\n{stock.length}\n{rows}"
