"""The files that a program consists of, and their digests, by which a store knows that it has changed."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shcopt.problem.errors import InputError
from shcopt.programs.command import option_and_value

# A file with one of these endings that changes during a run was edited, and not written by the program.
SCRIPTS = (".py", ".sh", ".jar", ".jl", ".r", ".m", ".pl", ".rb", ".js", ".awk", ".lua")
SETTINGS = (".toml", ".ini", ".cfg", ".conf", ".yaml", ".yml", ".prm", ".set")


def find_executable(word: str, folder: Path) -> Path:
    """A bare name is looked for on PATH, and then in the folder. Links stay, as a virtual environment's python must."""
    on_path = None if os.path.dirname(word) else shutil.which(word)
    path = Path(on_path).absolute() if on_path else folder / os.path.expanduser(word)
    if not os.path.exists(path):
        where = f"there is no {path}" if os.path.dirname(word) else f"it is neither on PATH nor in {folder}"
        raise InputError(f"the executable {word!r} is missing: {where}")
    if not path.is_file():
        raise InputError(f"the executable {word!r} is not a file")
    if not os.access(path, os.X_OK):
        raise InputError(f"{word!r} is not executable: use chmod +x, or begin the command with its interpreter")
    return path


def digests(path: Path) -> list[tuple[str, str]]:
    """Of a file, or of each in a folder with its name there. Hidden files and Python's caches are left out."""
    try:
        files = _files_in(path, set()) if path.is_dir() else [path]
        return [(file.relative_to(path).as_posix(), _digest(file)) for file in files]
    except OSError as error:
        raise InputError(f"{error.filename}: a file of the program can't be read: {error.strerror}") from None


def _files_in(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__":
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and path.resolve() not in seen:
            yield from _files_in(path, seen)


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def argument_version(word: str, folder: Path) -> object:
    """An argument that names an input file counts by that file's name and bytes, wherever it is."""
    option, value = option_and_value(word)
    path = folder / value
    if _state(path) and not _was_written(path):
        return option, path.name, digests(path)
    return word.replace(os.path.join(folder, ""), "") if folder != folder.parent else word


@contextmanager
def noting_written(words: Iterable[str], folder: Path) -> Iterator[None]:
    """Put a hidden note beside each file among these arguments that changes during the block.

    Such a file, as a log, is the program's output. If it counted as an input, the program would be new every time.
    The note holds only until the file is changed by something else, or a run leaves it alone.
    """
    paths = (folder / option_and_value(word)[1] for word in words)
    before = {path: _state(path) for path in paths if path.suffix.lower() not in (*SCRIPTS, *SETTINGS)}
    try:
        yield
    finally:
        for path, state in before.items():
            with suppress(OSError):
                if (now := _state(path)) and now != state:
                    _note(path).write_text(now)
                elif now:
                    _note(path).unlink()


def _was_written(path: Path) -> bool:
    try:
        return _note(path).read_text(errors="replace") == _state(path)
    except OSError:
        return False


def _note(path: Path) -> Path:
    return path.with_name(f".{path.name}.shcopt-output")


def _state(path: Path) -> str | None:
    """None unless it is an ordinary file, which /dev/stdout may seem to be."""
    with suppress(OSError):
        if path.is_file() and path.parent.as_posix() not in ("/dev", "/dev/fd", "/proc/self/fd"):
            return f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    return None
