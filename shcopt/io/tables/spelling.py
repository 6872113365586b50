"""Names in typed and exported tables, where one thing is often spelt in two ways."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from shcopt.io.lines import shown
from shcopt.problem.errors import InputError, warn

SPREADSHEET_ERRORS = frozenset({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
WHOLE = re.compile(r"([0-9]+)(?:\.0+)?")
SCIENTIFIC = re.compile(r"[0-9](?:\.[0-9]{1,30})?e\+(?:0[0-9]|1[0-7])", re.IGNORECASE)  # R's 1e+05, and all of NumPy's
MARKS = ",:()[]{}"
LOOKALIKES = str.maketrans("‘’“”–—", "''\"\"--")


def as_seen(name: str) -> str:
    """The same for names that look the same: accents are composed, and a no-break space is a space."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ")


def loosely(name: str) -> str:
    """What is left of a name when it has been through an editor or a spreadsheet."""
    if SCIENTIFIC.fullmatch(name) and Decimal(name) % 1 == 0:
        return str(int(Decimal(name)))
    return whole[1] if (whole := WHOLE.fullmatch(name)) else " ".join(as_seen(name).split())


def unified(names: Sequence[str], place: str, quiet: bool = False) -> list[str]:
    """For each of these distinct names, the one spelling to use. Those that are only alike are kept, with a warning."""
    if broken := SPREADSHEET_ERRORS.intersection(names):
        raise InputError(f"{place}: a cell holds the spreadsheet error {min(broken)} in place of a name")
    spellings = list(names)
    joined = "".join(names)
    say = (lambda _: None) if quiet else warn
    if ";" in joined and (twins := {name + ";" for name in names}.intersection(names)):
        say(f"{place}: {shown(min(twins))} and the like are read without the semicolon that ends their rows")
        spellings = [name.removesuffix(";") or name for name in names]
    if "+" in joined and any(map(SCIENTIFIC.fullmatch, spellings)):
        given = set(spellings)  # R writes 1e+05 in a column of doubles, and 100000 in one of integers
        if twice := [name for name in spellings if SCIENTIFIC.fullmatch(name) and name != loosely(name) in given]:
            say(f"{place}: {shown(twice[0])} and {shown(loosely(twice[0]))} are read as the same, as are any like them")
            spellings = [loosely(name) if SCIENTIFIC.fullmatch(name) else name for name in spellings]
    elif "." in joined and all(map(WHOLE.fullmatch, spellings)):
        # A column with a gap comes out of pandas as 1.0, 2.0, … while the other is still 1, 2, …
        wholes = list(map(loosely, spellings))
        if len(set(wholes)) < len(set(spellings)):
            say(f"{place}: whole numbers are written both with and without '.0', and are read as the same")
            return wholes
    if not joined.isascii():
        first: dict[str, str] = {}
        spellings = [first.setdefault(as_seen(name), name) for name in spellings]
    if not quiet and (not joined.isascii() or not (joined.islower() or joined.isupper())):
        _warn_of_twins(spellings, place)
    return spellings


def check_punctuation(names: Sequence[str], place: str) -> None:
    """Refuse names of which many differ only by the marks around them: the rows were split in the wrong places."""
    joined = "".join(names)
    if not any(mark in joined for mark in MARKS):
        return
    first: dict[str, str] = {}
    twins = [(first[bare], name) for name in names if first.setdefault(bare := _bare(name), name) != name and bare]
    if len(twins) > max(1, len(names) // 10):
        raise InputError(
            f"{place}: {' and '.join(map(shown, twins[0]))} differ only by punctuation, as do other names. "
            "Give the right --delimiter; or, if they are different vertices, --columns"
        )


def _bare(name: str) -> str:
    balanced = all(name.count(left) == name.count(right) for left, right in ("()", "[]", "{}"))
    return name.strip(",: " if balanced else MARKS + "' ")


def _warn_of_twins(names: list[str], place: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        key = (name if name.isascii() else unicodedata.normalize("NFKC", name).translate(LOOKALIKES)).casefold()
        if first.setdefault(key, name) != name and not (len(name) == 1 and name.isalpha()):
            warn(f"{place}: {shown(first[key])} and {shown(name)} are read as two different names")
            return
