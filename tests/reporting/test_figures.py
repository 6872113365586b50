"""What figures draw, against values worked out by hand, and whether they can be read."""

import math
import statistics
from itertools import combinations

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb

from shcopt.reporting.figures import journal_style, styles
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.comparison import comparison_section
from shcopt.storage.store import Store
from tests.reports import record


def plots(records):
    with Store(None, write=True) as store, journal_style():
        store.add_many((str(key), each) for key, each in enumerate(records))
        section = comparison_section(Runs(store, store.frame(), "x"), False)
    return {plot.name.removeprefix("x-figure-"): plot for plot in section.plots}


def legend(plot):
    return [text.get_text() for text in plot.figure.legends[0].get_texts()]


def at(line, *times):
    x, y = line.get_data()
    return [y[np.searchsorted(x, time) - 1] for time in times]


def bars(axes):
    return [bar for one in axes.collections if isinstance(one, LineCollection) for bar in one.get_segments()]


def test_progress_is_the_median_of_values_and_of_bounds_in_a_band_of_quartiles():
    finals = [(50, 90), (54, 70), (60, 80), (62, 76), (70, 72)]
    records = [
        record("m1", value, seed=seed, bound=bound, trace=[(0.1 * (seed + 1), 10, None), (1, value, bound)])
        for seed, (value, bound) in enumerate(finals)
    ]
    plot = plots([*records, record("m2", 40, bound=95, trace=[(2, 40, 95)]), record("greedy", 30)])["progress-1"]
    bounds, values = plot.figure.axes
    assert [at(line, 0.5, 1.5, 3) for line in bounds.lines] == [[100, 76, 76], [100, 100, 95]]
    assert at(values.lines[0], 0.25, 0.35, 3) == [0, 10, 60]
    for axes, quartiles in ((bounds, {72, 80}), (values, {54, 62})):
        [band] = (one for one in axes.collections if isinstance(one, PolyCollection))
        assert {y for x, y in band.get_paths()[0].vertices if x > 2} == quartiles
    assert legend(plot) == ["M1", "M2", "Greedy", "Quartiles"]


def test_the_gap_and_the_runs_solved_against_time():
    def solved(graph, value, seconds):
        trace = [(0.1, value // 2, None), (seconds, value, value)]
        return record("m1", value, graph, bound=value, status="optimal", wall_s=seconds, trace=trace)

    late = record("ls", 50, "b", wall_s=9, trace=[(1, 40, None), (9, 50, None)])
    found = plots([solved("a", 80, 1), solved("b", 50, 3), record("ls", 72, "a"), late])
    exact, heuristic = found["gap-by-time"].figure.axes[0].lines
    assert at(exact, 0.05, 0.5, 2, 3.5) == pytest.approx([100, 50, 25, 0])
    assert at(heuristic, 0.5, 2, 11) == pytest.approx([100, 15, 15])
    assert at(found["solved"].figure.axes[0].lines[0], 0.5, 2, 3.5) == [0, 0.5, 1]


@pytest.mark.parametrize("graphs", ["aabb", "aaaa"])
def test_means_against_rho_have_a_standard_error_over_graphs_or_else_seeds(graphs):
    values = [10, 30, 50, 90]
    records = [
        record("ls", value, graph, rho=rho, seed=seed, largest_class=value / 200, acd=None)
        for rho in ("0.5", "0.7")
        for seed, (graph, value) in enumerate(zip(graphs, values, strict=True))
    ]
    found, units = plots(records), [20, 70] if "b" in graphs else values
    error = statistics.stdev(units) / math.sqrt(len(units))
    for name, scale in (("alpha-by-rho", 100), ("classes-by-rho", 200)):
        axes = found[name].figure.axes[0]
        assert list(axes.lines[0].get_xydata().flat) == pytest.approx([0.5, 45 / scale, 0.7, 45 / scale])
        assert list(bars(axes)[0][:, 1] * scale) == pytest.approx([45 - error, 45 + error])
        assert ("over the graphs" in found[name].caption) == ("b" in graphs)
        assert legend(found[name]) == ["LS", "± 1 standard error"]
    assert len(found["classes-by-rho"].figure.axes) == 1


def test_accuracy_is_drawn_where_it_is_known_and_one_rho_has_no_trend():
    records = [record("ls", 5, g, rho=rho, acd=acd) for rho in ("0.5", "0.7") for g, acd in (("a", 0.8), ("b", None))]
    plot = plots(records)["classes-by-rho"]
    assert list(plot.figure.axes[1].lines[0].get_ydata()) == [0.8, 0.8]
    assert "known on 1 of the 2 graphs" in plot.caption
    assert not [name for name in plots(records[:2]) if "rho" in name]


@pytest.mark.parametrize("methods", [["ce+ls"] * 12, [f"mine:{i}" for i in range(10)] + ["exact", "greedy"]])
def test_twelve_methods_differ_in_colour_and_in_grey(methods):
    def lightness(look):
        return np.dot(to_rgb(look["color"]), (0.299, 0.587, 0.114))

    for a, b in combinations(styles({str(i): method for i, method in enumerate(methods)}).values(), 2):
        assert a["color"] != b["color"]
        assert (a["marker"], a["markerfacecolor"] == "white") != (b["marker"], b["markerfacecolor"] == "white")
        assert a["linestyle"] != b["linestyle"] or abs(lightness(a) - lightness(b)) > 0.12


def test_of_more_than_twelve_each_methods_best_is_shown():
    grid = [record("ce+ls", 50 + i, parameters={"population": 100 + i}) for i in range(20)]
    plot = plots([*grid, record("greedy", 1)])["progress-1"]
    lines = plot.figure.axes[0].lines
    assert sorted(line.get_ydata()[-1] for line in lines) == [1, *range(59, 70)]
    assert len({line.get_color() for line in lines}) == len(legend(plot)) == 12
    assert "Of 21 methods and settings it shows 12" in plot.caption


def test_long_and_odd_labels_stay_text_beside_axes_of_their_usual_size():
    def laid_out(names):
        figure = plots([record(name, 10 + i) for i, name in enumerate(names)])["progress-1"].figure
        with journal_style():
            figure.draw_without_rendering()
        return figure, figure.legends[0].get_window_extent(), figure.axes[0].get_window_extent()

    figure, box, axes = laid_out(["_a $x^$ b", "W" * 70, "long words " * 40 + "1", "long words " * 40 + "2"])
    assert 0 <= box.x0 < box.x1 <= figure.bbox.x1
    assert axes.y1 <= box.y0 < box.y1 <= figure.bbox.y1
    assert axes.height == pytest.approx(laid_out("abcd")[2].height, rel=0.03)
    texts = {text.get_text() for text in figure.legends[0].get_texts()}
    assert (len(texts), r"_a \$x^\$ b" in texts) == (4, True)


def test_a_label_says_which_machines_its_times_are_from():
    other = {"cpu_model": "Other CPU"}
    records = [record("ls", 5), record("ls", 5, rho="0.7", **other), record("greedy", 5, **other)]
    found = plots(records)
    assert sorted(legend(found["gap-by-time"])) == ["Greedy [a]", "LS [a, b]"]
    assert sorted(legend(found["alpha-by-rho"])) == ["Greedy", "LS"]
