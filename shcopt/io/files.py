"""Bytes in and out: unpacking, decoding and atomic writing, each in one place."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import secrets
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shcopt.io.archives import sole_member
from shcopt.problem.errors import InputError, warn
from shcopt.problem.limits import check_limit

PathLike = str | os.PathLike[str]

BLOCK = 1 << 22
UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
BYTE_ORDER_MARKS = {  # UTF-32's first, since one of UTF-16's is its prefix
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or pipe, unpacked if it is compressed."""
    return read_named(path)[0]


def read_named(path: PathLike) -> tuple[bytes, Path]:
    """The same, with its plain name. That of a zip archive is the name of the file inside."""
    file = Path(path).expanduser()
    try:
        check_limit("file_bytes", file.stat().st_size, str(path))
        with file.open("rb") as stream:
            data = stream.read() if file.is_file() else b"".join(_blocks(stream, path))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: can't be read: {error.strerror}") from None
    data, name = sole_member(data, str(path)) or (data, path)
    return _unpacked(data, path), plain_name(name)


def _unpacked(data: bytes, path: PathLike) -> bytes:
    for magic, unpack in UNPACKERS.items():
        if data.startswith(magic):
            try:
                # Measured first, block by block, so that a small file can't claim the memory before it is refused.
                size = sum(map(len, _blocks(unpack(io.BytesIO(data)), path)))
                return unpack(io.BytesIO(data)).read(size)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(f"{path}: the compressed file is truncated or damaged") from None
    return data


def _blocks(stream: Any, path: PathLike) -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK):
        size += len(block)
        check_limit("file_bytes", size, str(path))
        yield block


def decode(data: bytes, place: str, encoding: str | None = None) -> str:
    """The text, with "\\n" for every line ending. A byte-order mark outranks `encoding`, which outranks a guess."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _evident_encoding(data[:400])
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{place}: unknown encoding {chosen!r}. Name another with --encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if chosen:
            raise InputError(f"{place}, line {line}: the text is not valid {chosen}. Try --encoding") from None
        text = _from_windows(data)
        if "\0" not in text:
            warn(f"{place}, line {line}: not UTF-8, so read as Windows-1252. If names look wrong, give --encoding")
    if "\0" in text:
        raise InputError(f"{place}: this is a binary file or an archive, not text in a format that shcopt reads")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if text.startswith("```"):  # pasted from a README, fence and all; the empty line keeps the numbering
        text = "\n" + text.partition("\n")[2].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError(f"{place}: the file is empty")
    return text


def _from_windows(data: bytes) -> str:
    """Windows-1252; or, in a file that is UTF-8 but for a few bytes, Windows-1252 for just those."""
    mixed, stray = data.decode(errors="surrogateescape"), re.compile("[\udc80-\udcff]")
    if 2 * len(stray.findall(mixed[:BLOCK])) > len(re.findall(r"[^\0-\x7f]", mixed[:BLOCK])):
        return data.decode("cp1252", errors="replace")
    return stray.sub(lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"), mixed)


def _evident_encoding(head: bytes) -> str | None:
    for zeros, others, name in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) // 4 and others.count(0) <= len(others) // 20:
            return name
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", head)
    # A declaration that can be read byte by byte isn't UTF-16, whatever it says; and UTF-8 is tried anyway.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def check_output(path: PathLike) -> None:
    """Refuse a place that can't be written."""
    target = Path(path).expanduser()
    try:
        if target.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name")
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {target.parent} doesn't exist")
        if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise InputError(f"{path}: no permission to write there")
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror}") from None


def check_not_input(path: PathLike, inputs: Iterable[PathLike]) -> None:
    target = os.path.expanduser(path)
    for source in map(os.path.expanduser, inputs):
        if os.path.exists(target) and os.path.exists(source) and os.path.samefile(target, source):
            raise InputError(f"{path}: this is an input file, and won't be overwritten. Choose another name")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A file to write that takes the place of `path` only once it is complete."""
    target = Path(path).expanduser()
    if os.path.exists(target) and not target.is_file() and not target.is_dir():  # a pipe or a terminal
        yield target
        return
    check_output(path)
    target = target.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(path: PathLike, encoding: str = "utf-8") -> Iterator[io.TextIOBase]:
    """`replacing`, opened for text; gzipped if the name ends in .gz."""
    opener: Any = gzip.open if os.fspath(path).lower().endswith(".gz") else open
    with replacing(path) as draft, opener(draft, "wt", encoding=encoding, newline="") as stream:
        yield stream


def plain_name(path: PathLike) -> Path:
    """The file's name without its folder or the ending of a compressed file."""
    return Path(re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", Path(path).name))
