"""Where the score is no count, tables speak of the score."""

import csv
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import shcopt
from shcopt.reporting.statistics import primal_gaps, primal_integral

KARATE = shcopt.load_network("karate")
MOVING = replace(KARATE, start=np.arange(34) % 2, move_cost=Fraction("0.35"))


def test_a_comparison_has_scores_and_their_bounds(cli, tmp_path):
    frame = shcopt.compare(MOVING, 0.9, ["m3", "anneal", "greedy"], out=tmp_path, time_limit=20)
    assert list(frame.status) == ["optimal", "optimal", "skipped"]
    happy, moves, score = frame.happy[0], frame.moves[0], frame.score[0]
    assert score == frame.bound[0] == frame.target[1] == float(happy - Fraction("0.35") * moves)
    assert score % 1
    assert all(text in shcopt.to_latex(frame) for text in (f"& {score} &", "Score", "moves cost 0.35"))
    assert cli("report", tmp_path).code == 0
    [row] = csv.DictReader((tmp_path / "report/comparison.csv").read_text(encoding="utf-8").splitlines())
    assert (row["M3 (HiGHS) Score"], row["Anneal Score"], row["Out of"]) == (str(score), str(score), "34")


def test_primal_gaps_of_scores_that_are_small_or_negative():
    assert primal_gaps([0.25, -2, -1, 0, np.nan], [0.5, -1, 1, 0, -1]) == pytest.approx([0.5, 0.5, 1, 0, 1])
    assert primal_integral([(1, -2, None), (3, -1, None)], -1, 10) == pytest.approx(2)
