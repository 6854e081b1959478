"""Bytes from a user's file, and the text in them."""

import codecs
import gzip
import re
import zlib
from collections.abc import Sequence
from pathlib import Path

from gdsearch.errors import InputError, bad_input, notify, shown

MAX_BYTES = 256 * 2**20
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
OTHER_SCRIPTS = {"cp932": "Shift-JIS", "gbk": "Chinese", "cp949": "Korean", "big5": "Big5", "cp1251": "Cyrillic"}
NON_ASCII_WORD = re.compile(rb"[A-Za-z]{0,40}[\x80-\xff][\x40-\x7b\x7d-\xff]*")
SAMPLE_BYTES = 100_000


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(path)
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            content = (gzip.GzipFile(fileobj=file) if packed else file).read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise bad_input(path, "there is no such file or folder", "Check the path") from None
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise bad_input(path, "the gzip data is cut short or damaged", "Copy or pack the file again") from None
    except OSError as error:
        raise bad_input(path, f"it cannot be read ({error.strerror})", "Check the path and its permissions") from None
    if len(content) > MAX_BYTES:
        raise too_large(path)
    return content


def too_large(path: Path) -> InputError:
    return bad_input(path, f"it holds more than {MAX_BYTES >> 20} MB", "Check that it is the right file")


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with plain line ends. `encoding` applies where the file is neither marked nor UTF-8."""
    marked = next((name for mark, name in MARKS if content.startswith(mark)), None)
    head = content[:200]
    if marked is None and 4 * head.count(0) > len(head):
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        if marked:
            raise bad_input(
                path, f"it is not valid {marked} text, or is cut short", "Save it again as UTF-8", line
            ) from None
        text = _decode_code_page(content, path, encoding, line)
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    text = text.rstrip("\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise bad_input(path, "it is not a text file", "Save it as CSV or .xlsx; docs/input.md lists the formats")
    return text


def _decode_code_page(content: bytes, path: Path, encoding: str | None, line: int) -> str:
    remedy = "Name its encoding, such as --encoding cp1250, or save it as UTF-8"
    start = max(len(content) - len(content.lstrip(bytes(range(0x80)))) - 40, 0)
    words = NON_ASCII_WORD.findall(content[start : start + SAMPLE_BYTES])
    if readings := _other_scripts(content, words):
        remedy = f"Name its encoding, or save it as UTF-8; {', and '.join(readings)}"
    # In other scripts, a word is valid UTF-8 now and then by chance.
    in_utf8 = sum(_decoded(word, "utf-8") is not None for word in words)
    if encoding is None and (2 * in_utf8 > len(words) if readings else not content.decode("utf-8", "ignore").isascii()):
        raise bad_input(path, "it is partly UTF-8 and partly not", remedy, line)
    try:
        text = content.decode(encoding or "cp1252")
    except UnicodeError:
        raise bad_input(path, f"it is neither UTF-8 nor {encoding or 'Windows-1252'} text", remedy, line) from None
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Give one such as cp1250 or latin-1.") from None
    if encoding is None and "\0" not in text:
        example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
        notify(
            f"{path} is not UTF-8, so it was read as Windows-1252, giving '{example and example[0]}'. "
            f"If that is wrong: {remedy[0].lower()}{remedy[1:]}."
        )
    return text


def _other_scripts(content: bytes, words: Sequence[bytes]) -> list[str]:
    """How a word reads in each code page of another script that fits. The user can tell which is right; we cannot."""
    # An accent is one byte among plain letters, but other scripts have few plain letters.
    foreign = [word for word in words if len(word) > 1 and 2 * sum(byte > 0x7F for byte in word) > len(word)]
    if 2 * len(foreign) <= len(words):
        return []
    readings = []
    for code_page, name in OTHER_SCRIPTS.items():
        sample = [_decoded(word, code_page) or "?" for word in foreign]
        # Almost any bytes read as half-width kana, which few files use.
        sensible = [word for word in sample if word.isalnum() and not re.search("[\uff61-\uff9f]", word)]
        if 2 * len(sensible) > len(sample) and _decoded(content, code_page):
            readings.append(f"--encoding {code_page} ({name}) gives {shown(sensible[0])}")
    return readings


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None
