"""Dates and date-times as text. One without a zone is in UTC."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from shcopt.io.lines import shown
from shcopt.problem.errors import InputError

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
TICK = timedelta(microseconds=1)
ORDERS = ("dmy", "mdy", "ymd")
MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
CLOCK = re.compile(
    r"([0-9]{1,2}):([0-9]{2})(:[0-9]{2}(?:[.,][0-9]+)?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?",
    re.IGNORECASE,
)
MONTH = rf"(?:{'|'.join(name[:3] for name in MONTHS)})[a-z]*"
PART = rf"(?:[0-9]{{1,4}}(?:st|nd|rd|th)?|{MONTH})"
DATE = re.compile(  # three parts, or a month and a year; perhaps after a weekday, and perhaps before a time of day
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?({PART}(?:[-/., ]+{PART}){{2}}|[12][0-9]{{3}}[-/][0-9]{{2}}"
    rf"|[0-9]{{1,2}}/[12][0-9]{{3}}|{MONTH}[-/., ]+[0-9]{{4}})(?:(?:T|,? +)([0-9]{{1,2}}:.*))?",
    re.IGNORECASE,
)


def as_ticks(moment: datetime) -> int:
    """Microseconds since 1970."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - EPOCH) // TICK


def as_moment(ticks: int) -> datetime:
    return EPOCH + int(ticks) * TICK


def date_unit(texts: Sequence[str]) -> str | None:
    """What these dates count: "d" or "mo", or None if any has a time of day."""
    if any(":" in text for text in texts):
        return None
    return "mo" if all(len(re.findall(r"[^\W_]+", text)) == 2 for text in texts) else "d"


def read_dates(texts: Sequence[str], order: str | None, place: Callable[[int], str]) -> list[int]:
    """As ticks. Of the orders of day, month and year, only one may fit all the dates, unless it is given."""
    with suppress(ValueError):
        return [as_ticks(datetime.fromisoformat(text)) for text in texts]
    readings: dict[str, list[int]] = {one: [] for one in ([order] if order else ORDERS)}
    for one, ticks in readings.items():
        with suppress(ValueError):
            for text in texts:
                ticks.append(_date(text, one))
    whole = {one: ticks for one, ticks in readings.items() if len(ticks) == len(texts)}
    if not whole:
        i = max(map(len, readings.values()))
        how = f"in the order {order}" if order else "written like those before it" if i else "that exists"
        raise InputError(f"{place(i)}: {shown(texts[i])} is not a date {how}")
    if len(set(map(tuple, whole.values()))) > 1:
        i = next(i for i, ticks in enumerate(zip(*whole.values(), strict=True)) if len(set(ticks)) > 1)
        offers = [f"--date-order {one} for {_in_words(ticks[i])}" for one, ticks in whole.items()]
        raise InputError(f"{place(i)}: which date is {shown(texts[i])}? Give {', or '.join(offers)}")
    return next(iter(whole.values()))


def _in_words(ticks: int) -> str:
    moment = as_moment(ticks)
    return f"{moment.day} {MONTHS[moment.month - 1].title()} {moment.year}"


def _date(text: str, order: str) -> int:
    """A month's name and a year of four digits stand for themselves, and `order` places the rest."""
    if not (found := DATE.fullmatch(text)):
        raise ValueError(text)
    parts, rest = {}, []
    for i, word in enumerate(re.findall(PART, found[1].lower())):
        if word.isalpha():
            parts["m"] = [name.startswith(word) for name in MONTHS].index(True) + 1
        elif len(word) == 4 and word.isdigit():
            parts["y"], order = int(word), "ymd" if i == 0 else order
        else:
            rest.append(int(word.rstrip("stndrh")))
    if order == "ymd" and found[1][:4] != str(parts.get("y", found[1][:4])) and len(rest) == 2:
        raise ValueError(text)
    if len(parts) + len(rest) == 2:
        parts["d"] = 1
    elif "y" not in parts and "m" in parts:  # as in 01-Mar-21, where the year comes last
        order = "dmy"
    parts |= zip([key for key in order if key not in parts], rest, strict=True)
    year = parts["y"] if parts["y"] > 99 else datetime.strptime(f"{parts['y']:02}", "%y").year
    day = datetime(year, parts["m"], parts["d"]).date()
    return as_ticks(datetime.fromisoformat(f"{day}T{_time_of_day(found[2] or '0:00')}"))


def _time_of_day(text: str) -> str:
    """In ISO 8601's form."""
    if not (found := CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour, minute, second, half, zone = found.groups("")
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return f"{hours:02}:{minute}{second}{'' if zone.isalpha() else zone}"
