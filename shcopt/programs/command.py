"""A program's arguments, and the placeholders in them. No shell ever sees them."""

import difflib
import hashlib
import json
import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context, Inexact
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

from shcopt.problem.errors import InputError
from shcopt.problem.task import Task

# Other braces, as in a script for awk, are plain text. {{name}} stands for the plain text {name}.
PLACEHOLDER = re.compile(r"\{(\{[A-Za-z_][\w-]*\})\}|\{([A-Za-z_][\w-]*)\}")
STANDARD = ("graph", "rho", "seed", "time_limit", "iterations", "threads", "out")
SHELL_WORDS = ("<", ">", ">>", "2>", "2>&1", "|", "&", "&&", ";")
OPTION = re.compile(r"-[\w-]+=")
FOLDERS = re.compile(r"(?<![^\s=:,'\"])(?:/[^/\s:,]+)+/")  # of an absolute path within other text
NO_TIME_LIMIT = 10**9  # seconds: more than any limit, and it fits a C int
LONGEST_NAME = 48
# Few enough that a double holds a number below ρ, and enough that ⌈ρ·deg⌉ stays as it is at any degree.
RHO_DIGITS = 12


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]

    @classmethod
    def of(cls, command: Any) -> Self:
        words = _words(command)
        if not words or not words[0]:
            raise InputError("a program's command must begin with its executable")
        if any("\0" in word for word in words):
            raise InputError("a program's command can't hold a null character")
        return cls(tuple(words))

    @property
    def placeholders(self) -> tuple[str, ...]:
        found = (match[2] for word in self.words[1:] for match in PLACEHOLDER.finditer(word))
        return tuple(dict.fromkeys(filter(None, found)))

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(name for name in self.placeholders if name not in STANDARD)

    @property
    def name(self) -> str:
        """Short text without this machine's folders. Where it is cut, a digest keeps it apart from others."""
        executable, *rest = map(_without_folders, self.words)
        text = " ".join(" ".join([Path(executable).as_posix(), *rest]).split())
        text = text.encode(errors="backslashreplace").decode()
        if len(text) <= LONGEST_NAME:
            return text
        return f"{text[: LONGEST_NAME - 11].rstrip()} ... {hashlib.sha256(text.encode()).hexdigest()[:6]}"

    def check_parameters(self, given: Mapping[str, Any]) -> None:
        for unused in sorted(given.keys() - self.parameters):
            theirs = f"Its parameters are: {', '.join(self.parameters) or '(none)'}"
            raise InputError(f"the command has no parameter {unused!r}. {theirs}")
        for missing in (parameter for parameter in self.parameters if parameter not in given):
            close = difflib.get_close_matches(missing.lower(), STANDARD, n=1, cutoff=0.7)
            hint = f"Did you mean {{{close[0]}}}?" if close else f"For the braces themselves, write {{{{{missing}}}}}"
            raise InputError(f"the command has {{{missing}}}, but no value was given for that parameter. {hint}")

    def arguments(self, task: Task, graph: Path, out: Path, parameters: Mapping[str, Any]) -> list[str]:
        """Those after the executable, for one run."""
        budget = task.budget
        if budget.iterations is None and "iterations" in self.placeholders:
            raise InputError("the command has {iterations}, but no number of iterations was given")
        values = {name: value if isinstance(value, str) else json.dumps(value) for name, value in parameters.items()}
        values |= {
            "graph": str(graph),
            "out": str(out),
            "rho": rho_text(task.rho),
            "seed": str(task.seed),
            "time_limit": f"{float(budget.time_limit or NO_TIME_LIMIT):.6f}".rstrip("0").rstrip("."),
            "iterations": str(budget.iterations),
            "threads": str(budget.threads),
        }
        return [PLACEHOLDER.sub(lambda match: match[1] or values[match[2]], word) for word in self.words[1:]]


def rho_text(rho: Fraction | None) -> str:
    """A decimal. One that never ends is rounded down, since 0.667 × 3 would round up to 3 where 2/3 × 3 is 2."""
    if rho is None:
        return "none"
    context = Context(prec=400)
    decimal = context.divide(rho.numerator, rho.denominator)
    return f"{Context(RHO_DIGITS, ROUND_DOWN).plus(decimal) if context.flags[Inexact] else decimal:f}"


def option_and_value(word: str) -> tuple[str, str]:
    """The two parts of --option=value. Any other word is all value."""
    option = OPTION.match(word)
    return (option[0], word[option.end() :]) if option else ("", word)


def _words(command: Any) -> list[str]:
    if isinstance(command, str):
        try:
            words = shlex.split(command.replace("\\", "\\\\") if os.sep == "\\" else command)
        except ValueError as error:
            raise InputError(f"the command {command!r:.80} can't be split: {str(error).lower()}") from None
        for word in (word for word in words if word in SHELL_WORDS):
            raise InputError(f"the command has {word!r}, but no shell runs it. Put it in a script, and name that")
        return words
    listed = [command] if isinstance(command, os.PathLike) else command
    if not isinstance(listed, list | tuple) or not all(isinstance(w, str | os.PathLike | int | float) for w in listed):
        raise InputError(f"a program's command is text, or a list of text and paths, not {command!r:.80}")
    words = [os.fsdecode(word) if isinstance(word, os.PathLike) else str(word) for word in listed]
    if listed and isinstance(listed[0], os.PathLike):  # Path("./rival") drops the "./" that keeps it from PATH
        words[0] = os.path.join(os.curdir, words[0])
    return words


def _without_folders(word: str) -> str:
    option, value = option_and_value(word)
    is_path = os.path.isabs(value) and (" " not in value or os.path.isdir(os.path.dirname(value)))
    return option + (Path(value).name if is_path else FOLDERS.sub("", value))
