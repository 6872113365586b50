"""CBC's options on its command line. It has no list for programs to read, so this reads its help and its complaints."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from shcopt.problem.errors import RunError
from shcopt.solvers.catalogue import Option

KINDS = {"double": float, "integer": int, "keyword": str}  # the help's other sections are actions, such as "solve"
SECTION = re.compile(rf"({'|'.join(KINDS)}) parameters:\n((?: .*\n)+)", re.I)
LARGEST = 2**31 - 1
WRONG = {float: "-inf", int: -LARGEST - 1, str: "_"}  # for any option. CBC's complaint says what would be right
GROUPS = ("strategy", "cutsOnOff", "heuristicsOnOff")  # each sets several others
MOST_THREADS = 99  # from 100 up, the option means something else
MOST_CHARACTERS = 550  # CBC crashes on a command of about 1,000, and its path and our own settings need the rest
# Outside these ranges CBC takes the value, but as a code: a seed of 0 is the time of day.
MEANT = {"threads": (1, MOST_THREADS), "randomSeed": (1, LARGEST), "randomCbcSeed": (1, LARGEST)}


def listed(reply: Callable[[list[str]], str]) -> list[Option]:
    """`reply` runs CBC on some commands and returns what it prints."""
    options = [
        Option(spellings[-1], KINDS[kind.lower()], aliases=spellings)
        for kind, entries in SECTION.findall(reply(["verbose 8", "?"]))
        for spellings in map(_spellings, entries.split())
    ]
    if not options:
        raise RunError("this build of CBC doesn't list its options as CBC 2.10 does, so they can't be checked")
    complaints = reply([f"{option.name} {WRONG[option.kind]}" for option in options])
    return [_completed(option, complaints) for option in options]


def _completed(option: Option, complaints: str) -> Option:
    name = re.escape(option.name)
    if keywords := re.search(rf"Possible options for {name} are:([^;]*);", complaints):
        words = {short.lower(): each[-1] for each in map(_spellings, keywords[1].split()) for short in each}
        return replace(option, words=words)
    if told := re.search(rf"provided for {name} - valid range is (\S+) to (\S+)", complaints):
        least, most = MEANT.get(option.name, map(float, told.groups()))
        return replace(option, least=least, most=most)
    return replace(option, kind=str)  # with no keywords, which is refused


def _spellings(entry: str) -> tuple[str, ...]:
    """From the shortest to the full one: "maxN(odes)" gives maxN, maxNo and so on up to maxNodes."""
    shortest, _, rest = entry.partition("(")
    rest = rest.removesuffix(")")
    return tuple(shortest + rest[:length] for length in range(len(rest) + 1))


def arguments(options: Mapping[str, Any]) -> list[str]:
    """CBC reads from left to right, so switches for whole groups go first, and a single option can overrule them."""
    names = [name for name in GROUPS if name in options] + sorted(options.keys() - GROUPS)
    words = [word for name in names for word in (f"-{name}", str(options[name]))]
    if len(" ".join(words)) > MOST_CHARACTERS:
        raise RunError(f"CBC can't take {len(options)} options at once: they overflow its command line")
    return words
