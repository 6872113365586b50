from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from shcopt.io.colouring import palette
from shcopt.problem.errors import InputError
from shcopt.problem.instance import numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import pose
from shcopt.reporting.drawing import check_plot, colouring_figure, draw_colouring
from tests.networks import KINDS, random_network
from tests.oracles import random_instance, score


@pytest.mark.parametrize(("n", "k"), [(1, 1), (12, 3), (500, 30)])
def test_squares_are_the_precoloured_and_hollow_shapes_the_unhappy(n, k):
    instance = random_instance(0, n, k, density=min(1, 3 / n))
    colours = np.where(instance.precolour < 0, np.arange(n) % k, instance.precolour)
    _, *free, squares = colouring_figure(pose(instance, 0.5), colours).axes[0].collections
    assert sum(len(marks.get_offsets()) for marks in free) == len(instance.free)
    assert (len(free), len(squares.get_offsets())) == (3 if k > 16 else 1, instance.precoloured)
    faces = np.concatenate([marks.get_facecolors() for marks in (*free, squares)])
    assert np.count_nonzero((faces == 1).all(axis=1)) == n - score(instance, 0.5, colours)


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_names_are_drawn_as_text(ending, start, tmp_path):
    instance = numbered_instance("$^$", 2, [(0, 1)], [0, 1], 2)
    instance = replace(instance, vertices=(r"$\nope$", "日本\n"), colours=("_$x^$", "b"))
    draw_colouring(pose(instance, 0.5), [0, 1], tmp_path / f"out.{ending}")
    assert (tmp_path / f"out.{ending}").read_bytes().startswith(start)


def test_an_unknown_ending_is_refused_in_advance(tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        check_plot(random_instance(0), tmp_path / "out.bmp")


def test_many_colours_are_all_different():
    assert len(set(palette(200))) == 200


def test_twenty_colours_are_as_far_apart_in_cielab_as_the_first_eight():
    shades = np.array(palette(20)) / 255
    linear = np.where(shades <= 0.04045, shades / 12.92, ((shades + 0.055) / 1.055) ** 2.4)
    xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]) @ linear.T
    x, y, z = np.cbrt(xyz / [[0.9505], [1], [1.089]])
    lab = np.column_stack((116 * y - 16, 500 * (x - y), 200 * (y - z)))
    assert pdist(lab).min() == pdist(lab[:8]).min() > 25


@pytest.mark.parametrize("neighbours", ["out", "in"])
def test_widths_arrows_and_dashes_follow_the_links(neighbours):
    rows = {"weights": [1, 9, 4], "layers": [0, 0, 1], "layer_names": ("$a$", "b"), "weight": "calls"}
    links = make_links([0, 1, 2], [1, 2, 1], neighbours=neighbours, **rows)
    instance = with_links(numbered_instance("g", 3, [], [-1, -1, -1], 2), links)
    axes = colouring_figure(pose(instance, 0.5), np.array([0, 1, 1])).axes[0]
    lines, arrows, circles, _ = axes.collections
    points = np.asarray(circles.get_offsets())
    by_width = np.argsort(lines.get_linewidths())
    for (tail, head), i in zip([(0, 1), (2, 1), (1, 2)], by_width, strict=True):
        assert np.allclose(lines.get_segments()[i][[0, -1]], points[[tail, head]])
        tip, back = arrows.get_paths()[i].vertices[:2]
        assert (tip - back) @ (points[head] - points[tail]) > 0
    assert [lines.get_linestyles()[i][1] is None for i in by_width] == [True, False, True]
    assert {"calls 1", "calls 9", "layer $a$", "layer b"} <= {text.get_text() for text in axes.get_legend().texts}


@pytest.mark.parametrize("kind", KINDS)
def test_a_network_with_no_edges_left_can_be_drawn(kind):
    network = random_network(0, kind, n=2, k=2, density=1e-9)
    axes = colouring_figure(pose(network.instance, network.rho), network.instance.precolour).axes[0]
    assert f"{network.optimum()} of {network.optimum()} " in axes.get_title()
