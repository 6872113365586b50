"""`shcopt.program`: the method that an executable becomes."""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from shcopt.io.files import PathLike
from shcopt.problem.declaration import Declaration, Keywords, checked_label, features_named, names_of
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.task import Task
from shcopt.problem.variants import in_words
from shcopt.programs import files, running
from shcopt.programs.command import Command
from shcopt.programs.formats import IN_DIMACS, Adapter, write_plain_dimacs

GRAPH, OUT = "graph", "out"  # their names in a run's temporary folder

# The folder of each run's files. It lasts as long as the task, and so is deleted off the clock.
_prepared: "weakref.WeakKeyDictionary[Task, dict[int, Any]]" = weakref.WeakKeyDictionary()


def program(
    command: str | PathLike | Sequence[str | PathLike],
    *,
    label: str | None = None,
    depends: PathLike | Iterable[PathLike] = (),
    write: Callable[..., Any] | None = None,
    read: Callable[..., Any] | None = None,
    takes: str | Iterable[str] = (),
) -> "Program":
    """Make an executable a method, for `solve`, `compare` or `--method module:name`.

    `command` is a list of arguments, or text that is split as a shell would, though none runs it. It may hold {graph},
    {rho}, {seed}, {time_limit}, {iterations}, {threads} and {out}; any other {name} is a parameter of the method.
    The program gets DIMACS, and each line that it prints with n colours, from 1, is a colouring.

    `write(task, path)` writes {graph} in another format. `read(line)` returns the colouring in a line, or None;
    `read(text)` is given the whole output or {out}, and `read(path)` the file. It may also have a parameter `task`.

    A store runs it again once the executable, a file among its arguments, or a file or folder in `depends` changes.
    `takes` lists the variants that it solves, such as "weights". `label` names it in tables.
    """
    return Program.from_folder(os.getcwd(), command, label=label, depends=depends, write=write, read=read, takes=takes)


@dataclass(frozen=True, repr=False)
class Program(Declaration):
    name: str
    label: str | None
    takes: Features
    _folder: Path
    _command: Command
    _executable: Path
    _depends: tuple[Path, ...]
    _write: Adapter | None
    _read: Adapter | None

    @classmethod
    def from_folder(
        cls,
        folder: PathLike,
        command: Any,
        *,
        label: Any = None,
        depends: Any = (),
        write: Any = None,
        read: Any = None,
        takes: Any = (),
    ) -> Self:
        """Relative paths start from `folder`, and the program runs there."""
        folder, command, takes = Path(folder).absolute(), Command.of(command), features_named(takes)
        executable = files.find_executable(command.words[0], folder)
        writer = None if write is None else Adapter.of("write", write, ("path",))
        reader = None if read is None else Adapter.of("read", read, ("line", "text", "path"))
        if writer is None and (lacking := takes & ~IN_DIMACS):
            raise InputError(f"DIMACS has no place for {in_words(lacking)}, so a program that takes them needs write")
        if reader and reader.takes == "path" and OUT not in command.placeholders:
            raise InputError("read takes a path, so the command needs {out}")
        name = checked_label(label) or command.name
        return cls(name, label, takes, folder, command, executable, _dependencies(depends, folder), writer, reader)

    def __repr__(self) -> str:
        return f"<program {self.name!r}>"

    def keywords(self) -> Keywords:
        return self._command.parameters, False

    def check_parameters(self, given: Mapping[str, Any]) -> None:
        self._command.check_parameters(given)

    def version(self) -> object:
        return (
            [self._executable.name, *map(files.digests, [self._executable, *self._depends])],
            [files.argument_version(word, self._folder) for word in self._command.words[1:]],
            [adapter and adapter.function for adapter in (self._write, self._read)],
            names_of(self.takes),
        )

    def warm_up(self, task: Task, /, **parameters: Any) -> None:
        """Writing the instance is our work, and not the program's."""
        folder = tempfile.TemporaryDirectory(prefix="program-", ignore_cleanup_errors=True)
        graph = Path(folder.name, GRAPH)
        (self._write or write_plain_dimacs)(task, graph)
        if not (os.listdir(folder.name) if GRAPH in self._command.placeholders else graph.is_file()):
            raise InputError("write(task, path) must write the instance to that path")
        _prepared.setdefault(task, {})[id(self)] = folder

    def __call__(self, task: Task, /, **parameters: Any) -> None:
        self.check_parameters(parameters)
        if id(self) not in _prepared.get(task, ()):  # a user's own method has called it
            self.warm_up(task)
        graph, has = Path(_prepared[task][id(self)].name, GRAPH), self._command.placeholders
        out = graph.with_name(OUT)
        out.unlink(missing_ok=True)
        command = [str(self._executable), *self._command.arguments(task, graph, out, parameters)]
        with files.noting_written(self._command.words[1:], self._folder):
            running.run(
                task,
                command,
                self._folder,
                stdin=None if GRAPH in has else graph,
                out=out if OUT in has else None,
                read=self._read,
                knows_limit="time_limit" in has,
            )


def _dependencies(depends: Any, folder: Path) -> tuple[Path, ...]:
    listed = [depends] if isinstance(depends, str | os.PathLike) or not isinstance(depends, Iterable) else list(depends)
    if not all(isinstance(one, str | os.PathLike) and os.fspath(one) for one in listed):
        raise InputError(f"depends is a list of files and folders, not {depends!r:.60}")
    paths = tuple(folder / os.path.expanduser(one) for one in listed)
    for path in paths:
        if not (os.path.isfile(path) or os.path.isdir(path)):
            raise InputError(f"the program depends on {path}, which is missing")
    return paths
