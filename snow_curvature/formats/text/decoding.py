"""The one place where text files are read and decoded."""

import codecs
import re
from pathlib import Path

from ..files import FilePath
from ..limits import check_file_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Spaces, minus signs and line ends as word processors and old systems write them.
_LOOKALIKES = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x3000: " ", 0x2212: "-", 0x2013: "-", 0xFEFF: "", 0x200B: ""}


def read_lines(path: FilePath) -> list[str]:
    check_file_size(path, is_text=True)
    text = _decode(Path(path).read_bytes()).rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("this is binary data, not text")
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if not text.strip():
        raise ValueError("the file is empty")
    return re.sub(r"\r+\n|\r", "\n", text).split("\n")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1:
        head = data[:200]
        if head[1::2].count(0) > len(head) // 3:
            encoding = "utf-16-le"
        elif head[::2].count(0) > len(head) // 3:
            encoding = "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"the {encoding.upper()} text is cut off or damaged") from None
        # Numbers are the same in every legacy code page; only a title or a column's name can differ.
        return data.decode("cp1252", errors="replace")
