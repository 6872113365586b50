"""A solver's options as the solver itself lists them, and the reading of a user's value for one."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

SWITCH = {"true": 1, "on": 1, "yes": 1, "false": 0, "off": 0, "no": 0}
# HiGHS and SCIP write their settings alike: a description, "# [type: int, advanced: false, range: …]", then a name.
ENTRY = re.compile(r"^# (.*)\n# \[type: (\w+), advanced: \w+(?:, range: [\[{](.*?)[\]}])?, default.*\n(\S+) =", re.M)


@dataclass(frozen=True)
class Option:
    name: str
    kind: type  # bool, int, float or str
    least: float = -math.inf
    most: float = math.inf
    words: Mapping[str, str] = field(default_factory=dict)  # the keyword for each spelling; none for free text
    aliases: tuple[str, ...] = ()

    def read(self, given: Any) -> Any:
        """The value in the option's own type, or None if the solver can't take it exactly as it is."""
        text = str(given).strip()
        if self.kind is str:
            switched = {"true": "on", "false": "off"}.get(text.lower(), text.lower())
            return self.words.get(text, self.words.get(switched))
        two_valued = self.kind is not float and (self.least, self.most) == (0, 1)
        try:
            number = Decimal(SWITCH.get(text.lower(), text) if two_valued else text)
        except InvalidOperation:
            return None
        if not number.is_finite() or not math.isfinite(number):
            return None
        if self.kind is not float and number != number.to_integral_value():
            return None
        value = float(number) + 0.0 if self.kind is float else int(number)  # -0.0 would be a second key for 0.0
        return self.kind(value) if self.least <= value <= self.most else None

    def takes(self) -> str:
        """What a value must be, in words."""
        if self.kind is bool:
            return "true or false"
        if self.kind is str:
            return "one of " + ", ".join(dict.fromkeys(self.words.values()))
        ends = (("from", self.least), ("up to", self.most))
        span = "".join(f" {word} {end:.10g}" for word, end in ends if abs(end) < 1e18)
        return ("a whole number" if self.kind is int else "a finite number") + span


def in_settings_file(text: str) -> Iterator[tuple[Option, str]]:
    """Each option, with its description."""
    for description, kind, span, name in ENTRY.findall(text):
        if kind == "bool":
            option = Option(name, bool, 0, 1)
        elif kind in ("char", "string"):
            option = Option(name, str, words={letter: letter for letter in span})
        else:
            number = float if kind in ("double", "real") else int
            least, most = map(number, span.split(","))
            option = Option(name, number, least, most)
        yield option, description
