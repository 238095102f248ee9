"""Reads a user's text file, whatever saved it."""

from __future__ import annotations

import codecs
import os
from pathlib import Path

from littoral.errors import InputError

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: str | os.PathLike[str], megabytes: int) -> str:
    """The file's text, with "\\n" for every line ending.

    Unmarked text that is not UTF-8 is read as Windows-1252. The names and numbers that matter are
    ASCII, so they come out the same under any other code page.
    """
    limit = megabytes * 1_000_000
    try:
        with open(Path(path).expanduser(), "rb") as file:
            too_big = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_big else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if too_big or len(data) > limit:
        raise InputError(f"{path} is past the limit of {megabytes} MB for this kind of file.")
    if data.startswith(WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive. Save it as plain text (CSV).")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        if _encoding(data) not in ("utf-8", "utf-8-sig"):
            raise InputError(
                f"{path} is damaged: it is not whole {_encoding(data)} text."
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if 4 * head.count(0) > len(head):  # UTF-16 with no mark: ASCII leaves every other byte zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"
