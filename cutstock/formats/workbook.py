"""XLSX, XLS and ODS workbooks."""


def is_workbook(content: bytes | str) -> bool:
    """Tell by the first bytes, since many an `.xls` is text."""
    return isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
