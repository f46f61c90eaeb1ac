"""Reading text and TOML files as people save them."""

import codecs
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import tomli

from haigh.base.errors import InputError

# Told what is being done, how much of it is done, and how much there is.
Progress: TypeAlias = Callable[[str, int, int], None]
MAX_TOML_BYTES = 10_000_000
_HELD: ContextVar[ExitStack | None] = ContextVar("held", default=None)

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class TomlFile:
    content: dict[str, Any]
    digest: str
    notices: tuple[str, ...]


def sha256(text: str) -> str:
    """The digest of a text in UTF-8, in hexadecimal."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def declared_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if any."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def decode(data: bytes, source: str) -> tuple[str, tuple[str, ...]]:
    """A file's text with plain line ends, and a notice if its encoding was a guess."""
    declared = declared_encoding(data)
    for encoding in (declared,) if declared else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        guessed = (f"{source}: not UTF-8, so it was read as Windows-1252.",) if encoding == "cp1252" else ()
        return text.replace("\r\n", "\n").replace("\r", "\n"), guessed
    raise InputError.at(source, "", "this is not a text file in a known encoding. Save it as UTF-8.")


def read_bytes(path: Path, limit: int) -> bytes:
    """A whole file of at most `limit` bytes. Raises InputError for a larger one, or one that cannot be read."""
    try:
        with path.open("rb") as file:
            # Asking for the limit would reserve all of it, and a pipe tells no size.
            size = os.fstat(file.fileno()).st_size
            parts = [file.read(size) if size <= limit else b""]
            while size <= limit and (more := file.read(1 << 20)):
                parts.append(more)
                size += len(more)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if size > limit:
        raise InputError.at(str(path), "", f"the file is larger than the limit of {limit // 10**6} MB. Split it.")
    return b"".join(parts) if parts[1:] else parts[0]


def unreadable(path: Path, error: BaseException) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError.at(str(path), "", f"cannot read the file ({reason}). Check the path and its permissions.")


def read_toml(path: Path) -> TomlFile:
    text, notices = decode(read_bytes(path, MAX_TOML_BYTES), str(path))
    return TomlFile(parse_toml(text, str(path)), sha256(text), notices)


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomli.loads(text)
    except (ValueError, RecursionError) as error:
        cure = 'Mend that line. Text and quantities go in straight quotes, as in diameter = "30 mm".'
        raise InputError.at(source, "", f"not valid TOML: {error}. {cure}") from None


@contextmanager
def replacing(path: Path, make_folder: bool = False) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` only once it is whole."""
    draft = path.parent / f".{os.getpid()}-{path.name[:100]}.part"
    with ExitStack() as own:
        (_HELD.get() or own).enter_context(_put_in_place(draft, path))
        with _writing(path):
            if make_folder:
                path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            with draft.open("wb") as file:
                yield file


@contextmanager
def holding_back() -> Iterator[None]:
    """Files written within appear only if all of it succeeds, so that none tells of records that were not stored."""
    with ExitStack() as held:
        held.callback(_HELD.reset, _HELD.set(held))
        yield


@contextmanager
def _put_in_place(draft: Path, path: Path) -> Iterator[None]:
    try:
        yield
        with _writing(path):
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError.at(str(path), "", f"cannot write the file ({error.strerror}). Choose another path.") from None


def write_atomically(path: Path, data: bytes, make_folder: bool = False) -> None:
    """Writes all of a file, or leaves the old one as it was. Raises InputError if it cannot be written."""
    with replacing(path, make_folder) as file:
        file.write(data)


def file_sha256(path: Path) -> str:
    """The digest of a file's bytes, in hexadecimal. Raises OSError if it cannot be read."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
