"""Text as people save it: any usual encoding and line end, whole or as a stream of lines."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from uncertainty_cli.errors import BudgetError, Location

MAX_LINE_BYTES = 16 << 20
BLOCK_BYTES = 1 << 20

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office document",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
    b"LASF\x00": "a LAS point cloud",
    b"ASTM-E57": "an E57 point cloud",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_OTHER_LINE_ENDS = ("\x85", "\u2028", "\u2029")


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a file for reading, and turn what the system refuses into a plain message."""
    where = Location(str(path))
    try:
        if "\0" in str(path):
            raise FileNotFoundError
        if path.is_dir():
            raise BudgetError("this is a folder", where, "name a file")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError as error:
        raise BudgetError("there is no such file", where, "check the name and folder") from error
    except OSError as error:
        raise BudgetError(f"cannot read it: {error.strerror or error}", where) from error


def read_text(path: Path, max_bytes: int) -> str:
    """The whole of a small file, with every line end as a line feed."""
    with opened(path) as file:
        raw = file.read(max_bytes + 1)
    if len(raw) > max_bytes:
        raise BudgetError(
            f"the file is larger than the limit of {max_bytes:,} bytes",
            Location(str(path)),
            "check that this is the file you meant",
        )
    blocks = _clean_blocks(iter([raw]), path, None, "save it as UTF-8")
    return b"".join(block for _, block in blocks).decode()


def line_blocks(path: Path, encoding: str | None = None) -> Iterator[tuple[int, bytes, int]]:
    """Blocks of whole lines in UTF-8: the first line's number, the block, the bytes read so far."""
    fix = "save it as UTF-8, or give --encoding (in a budget, encoding:)"
    with opened(path) as file:
        pieces = iter(lambda: file.read(BLOCK_BYTES), b"")
        for line, block in _clean_blocks(pieces, path, encoding, fix):
            yield line, block, file.tell()


def _clean_blocks(
    pieces: Iterator[bytes], path: Path, encoding: str | None, fix: str
) -> Iterator[tuple[int, bytes]]:
    line = 1
    try:
        for raw in _whole_lines(_transcoded(pieces, path, encoding)):
            if b"\0" in raw:
                line += raw.count(b"\n", 0, raw.index(b"\0"))
                raise BudgetError(
                    "this is binary data, not text",
                    Location(str(path), line),
                    "check that this is the file you meant, and that it was copied whole",
                )
            block = raw if raw.isascii() else _as_utf8(raw)
            yield line, block
            line += block.count(b"\n")
    except UnicodeError as error:
        raise BudgetError("cannot decode the text", Location(str(path)), fix) from error
    except OverflowError as error:
        raise BudgetError(
            f"a line is longer than the limit of {MAX_LINE_BYTES:,} bytes",
            Location(str(path), line),
            "check that this is the file you meant",
        ) from error


def _transcoded(pieces: Iterator[bytes], path: Path, encoding: str | None) -> Iterator[bytes]:
    """Turn a wide or a stated encoding into UTF-8. Others are settled line by line, later."""
    head = next(pieces, b"")
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            raise BudgetError(
                f"this is {kind}, not text", Location(str(path)), "save or unpack it as plain text"
            )
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if head.startswith(codecs.BOM_UTF8):
        head, encoding = head.removeprefix(codecs.BOM_UTF8), None
    encoding = marked or encoding or _wide_encoding(head[:4096])
    if encoding is None:
        yield head
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    yield decoder.decode(head).encode()
    for piece in pieces:
        yield decoder.decode(piece).encode()
    yield decoder.decode(b"", final=True).encode()


def _wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 without a mark, from where mostly Latin text has its zeros."""
    zeros = tuple(2 * head[start::4].count(0) > len(head[start::4]) for start in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(zeros)


def _whole_lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for piece in pieces:
        text = rest + piece
        # A final carriage return waits: its line feed may open the next piece.
        cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        rest = text[cut:]
        if len(rest) > MAX_LINE_BYTES:
            raise OverflowError
        if cut:
            yield _with_line_feeds(text[:cut])
    if rest := rest.rstrip(b"\x1a"):  # the end-of-file mark of DOS and of some field books
        yield _with_line_feeds(rest)


def _with_line_feeds(raw: bytes) -> bytes:
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw


def _as_utf8(raw: bytes) -> bytes:
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = "\n".join(_decoded_line(line) for line in raw.split(b"\n"))
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    return text.replace("\ufeff", "").encode()


def _decoded_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252")
