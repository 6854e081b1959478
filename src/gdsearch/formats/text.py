"""Bytes from a user's file, and the text in them."""

import codecs
import gzip
import math
import re
import zlib
from pathlib import Path

from charset_normalizer import from_bytes

from gdsearch.errors import InputError, bad_input, notify

MAX_BYTES = 256 * 2**20
UTF_16 = ["utf_16", "utf_16_le", "utf_16_be"]
STRAY_ZEROS = 3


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
    """The text, with plain line ends. `encoding` applies where the file is neither UTF-8 nor UTF-16."""
    try:
        code_page = codecs.lookup(encoding or "cp1252").name
    except LookupError:
        raise bad_input(path, f"there is no encoding '{encoding}'", "Give one such as cp1250 or latin-1") from None
    # Any bytes pass for UTF-16, but of these only it has many zeros. Names are no prose, so oddness must not count.
    allowed = UTF_16 if content[:1000].count(0) > STRAY_ZEROS else ["utf_8", code_page]
    readings = from_bytes(content, cp_isolation=allowed, threshold=math.inf, preemptive_behaviour=False)
    reading = next((own for own in readings if own.bom or own.encoding == "utf_8"), readings.best())
    remedy = "Name its encoding, such as --encoding cp1250 or cp932, or save it as UTF-8"
    if reading is None or "\0" in (text := str(reading)):
        raise bad_input(path, f"it is not text in UTF-8, UTF-16 or {encoding or 'Windows-1252'}", remedy)
    if reading.encoding == "cp1252" and not encoding and not content.isascii():
        if not content.decode("utf-8", "ignore").isascii():  # One name would be read in two ways.
            raise bad_input(path, "it is partly UTF-8 and partly not, or in another code page", remedy)
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
        notify(f"{path} is read as Windows-1252, giving '{word and word[0]}'; --encoding names another code page.")
    return re.sub("\r+\n|\r", "\n", text).rstrip("\x1a").lstrip("\ufeff")
