"""The happy counts in a report's file of records."""

import pandas as pd

CELL = ["instance", "rho_exact"]


def values(records: pd.DataFrame, methods: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """The happy counts, with a row for each graph and ρ and a column for each method; and each method's mean α."""
    records = records[records.method.isin(methods)]
    table = records.pivot_table("happy", [*CELL, "n"], "method").reindex(columns=methods)
    if records.time_limit.nunique(dropna=False) != 1 or table.size != len(records) or table.isna().any(axis=None):
        raise SystemExit("the records must have one result of each method on each graph, under one time limit")
    return table.droplevel("n"), table.div(table.index.get_level_values("n"), axis=0).mean()
