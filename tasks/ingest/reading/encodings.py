"""From text in any usual encoding to UTF-8."""

import codecs
import re

import pyarrow as pa

from tasks.ingest.reading.account import Account
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_SAMPLE_BYTES = 2_000_000


def as_utf8(
    name: str, data: bytes, options: ReadingOptions, notes: list[str], account: Account | None = None
) -> bytes:
    encoding = _wide_encoding(data)
    if not encoding:
        if re.search(rb"[\x00-\x08]", data[:4096]):
            raise InputError(f"{name} is not a CSV, JSON, Excel or Parquet file, nor a gzip or zip of one.")
        if _is_utf8(data):
            while data.startswith(codecs.BOM_UTF8):
                data = data.removeprefix(codecs.BOM_UTF8)
            return data
        encoding = options.encoding
    if not encoding and _is_damaged_utf8(data):
        notes.append(f"{name} has bytes that are not UTF-8; each was read as an unknown character.")
        return data.decode("utf-8-sig", "replace").encode()
    if not encoding:
        encoding = _code_page(data)
        notes.append(f"{name} is not Unicode and was read as {encoding}. If names look wrong, set encoding.")
        if account:
            account.settle(encoding=encoding)
    try:
        return data.decode(encoding).lstrip("\ufeff").encode()
    except UnicodeError as error:
        raise InputError(
            f"{name} is not valid {encoding}: it is cut short, or set encoding to its code page."
        ) from error


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    """Checked in place: decoding would copy a large file."""
    if data.isascii():
        return True
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(data)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _is_damaged_utf8(data: bytes) -> bool:
    """A code page's accents hardly ever form valid UTF-8, so a few bad bytes among good ones are damage."""
    text = data[:_SAMPLE_BYTES].decode(errors="replace")
    bad = text.count("\ufffd")
    return data.startswith(codecs.BOM_UTF8) or len(re.findall(r"[^\x00-\x7f]", text)) > 3 * bad


def _code_page(data: bytes) -> str:
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE_BYTES])
    sample = b" ".join(sorted({word for word in words if not word.isascii()}))
    if len(re.findall(rb"[\x80-\xff]{4}", sample)) > sample.count(b" ") / 2:
        if sample.decode("cp1251", "replace").istitle():
            return "cp1251"
        from charset_normalizer import from_bytes

        if match := from_bytes(data[:_SAMPLE_BYTES]).best():
            return match.encoding
    # A detector has too little to go on in a few accented names, so take the page that makes them words.
    return min(_LATIN_PAGES, key=lambda page: _odd_words(sample.decode(page, "replace")))


def _odd_words(text: str) -> int:
    words = re.findall(r"[^\s’–—]+", text)
    return sum(not (word.isalpha() and (word.isupper() or word[1:] == word[1:].lower())) for word in words)
