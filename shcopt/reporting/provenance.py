"""How the runs of a report were made: the commands, the machines, the software, the dates and the study files."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import pandas as pd

from shcopt import __version__
from shcopt.reporting.wording import counted
from shcopt.storage.history import history
from shcopt.storage.joining import sources
from shcopt.storage.store import Store

MACHINE = ["cpu_model", "cores"]
GIB = 2**30
UNKNOWN = "not recorded"


def machine_names(store: Store) -> dict[tuple[str, int], str]:
    """A letter for each processor and number of cores, in their sorted order."""
    machines = store.execute(f"SELECT {', '.join(MACHINE)} FROM runs GROUP BY 1, 2 ORDER BY 1, 2")
    return {machine: chr(ord("a") + i % 26) + str(i // 26 or "") for i, machine in enumerate(machines)}


def processor(model: str, cores: int) -> str:
    return f"{counted([cores], 'core')} of {model}"


def facts(store: Store, shown: pd.DataFrame, older: pd.DataFrame) -> dict[str, list[str]]:
    """`shown` has the runs of the report, and `older` those of the older versions of users' methods."""
    commands = dict.fromkeys(entry["command"] for entry in history(store) if entry["command"])
    found = {"Stores": sources(store), "Commands": list(commands)}
    machines, names = dict(iter(shown.groupby(MACHINE))), machine_names(store)
    for machine, letter in names.items():
        if machine in machines:
            found[f"Machine ({letter})" if len(machines) > 1 else "Machine"] = _machine(machines[machine], machine)
    found["Left out"] = [f"Older versions of {method}, which stay in the store" for method in older.method.unique()]
    found["This report"] = [f"Written on {datetime.now(UTC).date()} by shcopt {__version__}. Dates are in UTC."]
    return {name: values for name, values in found.items() if values}


def other_systems(shown: pd.DataFrame) -> list[str]:
    """A warning for machines that nothing else tells apart."""
    kinds = shown.assign(memory=(shown.memory.astype(float) / GIB).round()).groupby(MACHINE)[["system", "memory"]]
    if kinds.nunique().gt(1).any(axis=None):
        return ["Runs on one kind of processor differ in system or memory, so their times may not be comparable."]
    return []


def _machine(runs: pd.DataFrame, machine: tuple[str, int]) -> list[str]:
    def stated(column: str, values: Iterable[str], between: str = " or ") -> str:
        text, lacking = between.join(dict.fromkeys(values)), runs[column].isna().sum()
        return f"{text}; {UNKNOWN} for {counted([lacking], 'run')}" if text and lacking else text or UNKNOWN

    packages = defaultdict(list)
    for name, version in sorted({item for text in runs.versions.unique() for item in json.loads(text).items()}):
        packages[name].append(version)
    dates = sorted(runs.date.dropna().unique())
    return [
        f"Processor: {processor(*machine)}",
        f"System: {stated('system', runs.system.dropna().unique())}",
        f"Memory: {stated('memory', (f'{size / GIB:,.1f} GiB' for size in runs.memory.dropna().unique()))}",
        f"Software: {', '.join(name + ' ' + ' or '.join(own) for name, own in packages.items()) or UNKNOWN}",
        f"Runs: {len(runs):,}, with {runs.cpu_s.sum():,.1f} CPU seconds in all",
        f"Date: {stated('date', dates[:1] + dates[-1:], ' to ')}",
    ]


def keep_study_files(store: Store, folder: Path) -> list[tuple[str, str]]:
    """Write each text that a study file was run with, the latest under the file's name. Return titles and texts.

    A file that holds anything else is left alone, since the folder may be the one where the user edits the study.
    """
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for entry in reversed(history(store)):
        if "text" in entry:
            texts[entry["study"]][entry["text"]] = None
    ours = {text.encode() for own in texts.values() for text in own}
    kept, taken = [], set()
    for study, own in texts.items():
        for age, text in enumerate(own):
            file = next(
                file
                for file in map(folder.joinpath, _file_names(study))
                if file.name.lower() not in taken
                and (not file.exists() or (file.is_file() and file.read_bytes() in ours))
            )
            taken.add(file.name.lower())
            file.write_bytes(text.encode())
            version = f", version {len(own) - age} of {len(own)}" * (len(own) > 1)
            kept.append((f"The study file {study}{version}" + f", kept as {file.name}" * (file.name != study), text))
    return kept


def _file_names(study: str) -> Iterator[str]:
    """They stay inside the folder, and clear of the report's other files, whatever name a store has for the study."""
    stem = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", re.sub(r"(?i)\.toml$", "", study))
    return (f"{stem}.toml" if number == 1 else f"{stem}-{number}.toml" for number in count(1))
