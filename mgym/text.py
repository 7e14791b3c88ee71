"""Text from a user's file, whatever program saved it, and to a stream of any code page."""

import codecs
import io
import re
import sys
import unicodedata
from typing import IO

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WHOLE_SCRIPTS = ["cp949", "cp932", "gb18030", "big5", "cp1251", "cp1253"]
_STAND_INS = {"†": "+", "‡": "++", "·": ".", "°": "deg", "×": "x", "€": "EUR", "σ": "sd"}
_TOLERANT = "mgym.stand-ins"


def decoded(raw: bytes) -> str:
    """A code page has to be guessed. That can garble a name, but never a digit."""
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    start = raw[:1000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if encoding:
        return raw.decode(encoding, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        text = raw.decode(errors="replace")
    spoilt = text.count("\N{REPLACEMENT CHARACTER}")
    is_mostly_utf8 = len(text) - len(text.encode("ascii", "ignore")) > 10 * spoilt
    return text if is_mostly_utf8 else raw.decode(_code_page(raw), "replace")


def _code_page(raw: bytes) -> str:
    """Western text has single accents. Other scripts have whole words beyond ASCII."""
    words = b" ".join(re.findall(rb"[\x80-\xff][^\s,;\"]*", raw[:100_000]))
    if not re.search(rb"[\x80-\xff]{4}", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_WHOLE_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def printable(text: str, stream: IO[str]) -> str:
    """With stand-ins for what the stream's code page lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, _TOLERANT).decode(encoding)


def print_stand_ins() -> None:
    """From now on, standard output and error do the same, where they would raise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_TOLERANT)


def _stand_ins(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    bare = (
        unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode() for each in lacking
    )
    return "".join(
        _STAND_INS.get(a, b or "?") for a, b in zip(lacking, bare, strict=True)
    ), error.end


codecs.register_error(_TOLERANT, _stand_ins)
