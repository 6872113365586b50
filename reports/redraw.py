"""Write the reports in this folder again from their records, with the installed shcopt. No run is made.

STORE is a folder with new runs of the studies `networks` or `convergence`, whose records then replace those here.
"""

import argparse
import json
import re
import shutil
import tempfile
from ast import literal_eval
from dataclasses import asdict
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from shcopt.generators.sbm import SbmRecipe
from shcopt.io.networks import NETWORKS, load_network
from shcopt.problem.credit import deadline
from shcopt.problem.problem import Problem
from shcopt.problem.record import FIELDS
from shcopt.problem.result import Result
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.latex import WIDE, to_latex
from shcopt.reporting.report import SECTIONS, write_report
from shcopt.storage.history import SAME_RUN, history
from shcopt.storage.store import BULKY, JSON_FIELDS, ORIGIN, Store
from shcopt.studies.extensions import layered

HERE = Path(__file__).parent
RECORDS = "-records.csv"
NEEDED = {"comparison": "trace", "convergence": "details"}  # the sections that can't be drawn without these fields
RUN = ["instance", "rho_exact", "method", "seed"]  # in those sections, these tell the runs apart


def rows_of(file: Path) -> list[dict[str, Any]]:
    """Each without its empty cells."""
    frame = pd.read_csv(file, dtype={"rho_exact": str}).convert_dtypes()
    return [{name: value for name, value in row.items() if pd.notna(value)} for row in frame.to_dict("records")]


@cache
def meta_of(name: str, problem: str | None) -> dict[str, Any]:
    """What a graph's name says of it, as far as a report uses that."""
    if name in NETWORKS:
        return Problem(load_network(name, objective="edges"), None).meta if problem else dict(load_network(name).meta)
    if not name.startswith("sbm-"):
        return {}
    numbers = map(literal_eval, re.findall(r"-[a-z]([\d.]+(?:e-\d+)?)", name))
    return Problem(layered(*numbers), Fraction(1)).meta if problem else asdict(SbmRecipe(*numbers))


def result_of(row: dict[str, Any]) -> Result:
    name, problem, rho = row["instance"], row.get("problem"), row.get("rho_exact")
    settings = (setting.split("=") for setting in row.get("parameters", "").split())
    record = {"instance_hash": f"{name} {problem}", "instance_meta": meta_of(name, problem)}
    record |= {field: row[field] for field in FIELDS if field in row}
    record |= {"parameters": {key: literal_eval(value) for key, value in settings}}
    record |= {field: json.loads(record[field]) for field in JSON_FIELDS if isinstance(record.get(field), str)}
    record["rho"] = rho and float(Fraction(rho))
    if "trace" not in row and row["wall_s"] > deadline(row["time_limit"]):
        raise SystemExit(f"{row['method']} on {name} overran, and only its trace could say what it had at the limit")
    if "trace" not in row and "time_to_target_s" in row:  # the one point of its trace that was kept
        record["trace"] = [(row["time_to_target_s"], row["target"], None)]
    return Result(**record, _origin=tuple(map(row.get, ORIGIN)))


def redraw(folder: Path, commands: dict[str, str], shared: dict[str, Any], published: bool) -> None:
    """`shared` has the fields of the runs whose own rows lack them. The records stay as they are."""
    with Store(None) as store, tempfile.TemporaryDirectory() as place:
        runs, claims = {}, {}
        for file in sorted(folder.glob(f"*{RECORDS}")):
            section, rows = file.name.removesuffix(RECORDS).removesuffix("-pilots"), rows_of(file)
            if section in NEEDED and NEEDED[section] not in rows[0]:
                raise SystemExit(f"{file} has no column {NEEDED[section]}. Give a store with these runs")
            for result in (result_of(shared | row) for row in rows):
                key = json.dumps([getattr(result, field) for field in SAME_RUN])  # two studies may share a run
                runs[key] = result
                if section in SECTIONS:
                    claims.setdefault(f"runs of {section}", []).append(key)
        store.add_many(runs.items())
        calls = [{"study": study, "command": command, "finished": True} for study, command in commands.items()]
        store.set_notes(claims | {"studies": calls})
        write_report(store, Path(place), published)
        for file in folder.iterdir():
            if file.suffix in (".tex", ".csv", ".pdf", ".png") and not file.name.endswith(RECORDS):
                file.unlink()
        shutil.copytree(place, folder, ignore=shutil.ignore_patterns(f"*{RECORDS}"), dirs_exist_ok=True)


def take_records(store: Store, folder: Path) -> None:
    """As a report writes them, but without empty columns, and with traces or details, system, memory and date."""
    with tempfile.TemporaryDirectory() as place:
        write_report(store, Path(place))
        for section, needed in NEEDED.items():
            if (file := Path(place, section + RECORDS)).exists():
                stored = store.frame()
                stored[needed] = [text.replace(", ", ",") for _, text in store.texts(needed, list(stored.key))]
                rows = pd.read_csv(file, dtype=str).drop(columns=list(BULKY)).dropna(axis="columns", how="all")
                more = stored[[*RUN, *ORIGIN, needed]].astype({"seed": str}).merge(rows[RUN])
                rows.merge(more, on=RUN, how="left", validate="1:1").to_csv(folder / file.name, index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", nargs="?", metavar="STORE")
    given = parser.parse_args().store
    origin = json.loads((HERE / "origin.json").read_text())
    if given:
        with Store(given) as store:
            calls = history(store)
            if not all(call["finished"] and call["study"] in ("networks", "convergence") for call in calls):
                raise SystemExit(f"{given} must hold only finished runs of the studies networks and convergence")
            take_records(store, HERE / "studies")
        origin["commands"]["studies"] |= {call["study"]: call["command"] for call in calls}
        (HERE / "origin.json").write_text(json.dumps(origin, indent=2) + "\n")
    for name, commands in origin["commands"].items():
        redraw(HERE / name, commands, origin["machine"] | {"versions": origin["versions"]}, name == "studies")
    solvers = [result_of(origin["machine"] | row) for row in rows_of(HERE / f"solvers{RECORDS}")]
    table = comparison_table(solvers).titled("tab:solvers", None)
    (HERE / "solvers.tex").write_text(to_latex(table, WIDE), encoding="utf-8")


if __name__ == "__main__":
    main()
