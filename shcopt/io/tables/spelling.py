"""Names in typed and exported tables, where one thing is often spelt in two ways."""

import re
import unicodedata
from collections.abc import Sequence

from shcopt.io.lines import shown
from shcopt.problem.errors import InputError, warn

SPREADSHEET_ERRORS = frozenset({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
WHOLE = re.compile(r"([0-9]+)(?:\.0+)?")
LOOKALIKES = str.maketrans("‘’“”–—", "''\"\"--")


def as_seen(name: str) -> str:
    """The same for names that look the same: accents are composed, and a no-break space is a space."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ")


def loosely(name: str) -> str:
    """What is left of a name when it has been through an editor or a spreadsheet."""
    return whole[1] if (whole := WHOLE.fullmatch(name)) else " ".join(as_seen(name).split())


def unified(names: Sequence[str], place: str) -> list[str]:
    """For each of these distinct names, the one spelling to use. Those that are only alike are kept, with a warning."""
    if broken := SPREADSHEET_ERRORS.intersection(names):
        raise InputError(f"{place}: a cell holds the spreadsheet error {min(broken)} in place of a name")
    spellings = list(names)
    joined = "".join(names)
    if "." in joined and all(map(WHOLE.fullmatch, names)):
        # A column with a gap comes out of pandas as 1.0, 2.0, … while the other is still 1, 2, …
        wholes = [loosely(name) for name in names]
        if len(set(wholes)) < len(names):
            warn(f"{place}: whole numbers are written both with and without '.0', and are read as the same")
            return wholes
    if not joined.isascii():
        first: dict[str, str] = {}
        spellings = [first.setdefault(as_seen(name), name) for name in names]
    if not joined.isascii() or not (joined.islower() or joined.isupper()):
        _warn_of_twins(spellings, place)
    return spellings


def _warn_of_twins(names: list[str], place: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        key = (name if name.isascii() else unicodedata.normalize("NFKC", name).translate(LOOKALIKES)).casefold()
        if first.setdefault(key, name) != name and not (len(name) == 1 and name.isalpha()):
            warn(f"{place}: {shown(first[key])} and {shown(name)} are read as two different names")
            return
