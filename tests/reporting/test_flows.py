import numpy as np
from matplotlib.figure import Figure

from shcopt import Result
from shcopt.reporting.flows import MOST_COLUMNS, draw_flows, flows
from shcopt.reporting.snapshots import Step


def step(time, **colours):
    about = {"instance": "g", "n": len(colours), "m": 0, "k": 2, "rho": 0.5, "method": "exact", "stop_reason": ""}
    found = {"_colours": np.array(list(colours.values())), "_vertex_names": tuple(colours)}
    return Step(time, Result(**about, status="feasible", happy=0, **found))


def test_flows_count_moves_absences_and_arrivals():
    _, sizes, between = flows([step(1, a=0, b=0), step(2, a=1, c=1), step(3, a=1, b=0, c=1)], 2)
    assert sizes.tolist() == [[2, 0, 0, 1], [0, 2, 1, 0], [1, 2, 0, 0]]
    assert [{(old, new): one[old, new] for old, new in np.argwhere(one).tolist()} for one in between] == [
        {(0, 1): 1, (0, 2): 1, (3, 1): 1},
        {(1, 1): 2, (2, 0): 1},
    ]


def test_one_snapshot_or_a_thousand_can_be_drawn():
    steps = [step(time, a=time % 2, b=1) for time in range(1000)]
    many, one = (draw_flows(Figure().add_subplot(), some, ("x", "y")) for some in (steps, steps[:1]))
    assert f"{MOST_COLUMNS} of the 1,000 snapshots" in many.get_title("left")
    assert [label.get_text() for label in one.get_yticklabels()] == ["x (1)", "y (1)", "moves (0)"]
