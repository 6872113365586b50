"""What a report holds, whether it is then written as a page or as an article."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from shcopt.reporting.figures import Plot
from shcopt.reporting.tables import Table

MAKING = "How the runs were made"


class Measured(NamedTuple):
    """Our values for the row of `sections/published.toml` that has this key."""

    key: str
    title: str
    values: list[str]


class Finding(NamedTuple):
    """A main result in words, and the name of the table that shows it."""

    text: str
    table: str


@dataclass
class Section:
    """`headline` tables are also printed on the terminal."""

    headline: list[Table] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    derived: pd.DataFrame | None = None  # columns to add to its records, by the index of the runs
    records: str = ""  # the file that holds them, once it is written

    @property
    def parts(self) -> list[Table | Plot]:
        """In the order in which they are shown."""
        return [*self.headline, *self.plots, *self.tables]


@dataclass
class Contents:
    cautions: list[str]
    facts: dict[str, list[str]]  # how the runs were made: commands, machines and software
    study_files: list[tuple[str, str]]  # the title and text of each
    sections: list[tuple[str, Section]] = field(default_factory=list)
    title: str = "Soft Happy Colouring: results"

    @property
    def findings(self) -> list[Finding]:
        return [finding for _, section in self.sections for finding in section.findings]
