from dataclasses import replace

import numpy as np
import pytest

from shcopt.io.colouring import palette
from shcopt.problem.errors import InputError
from shcopt.problem.instance import numbered_instance
from shcopt.reporting.drawing import check_plot, colouring_figure, draw_colouring
from tests.oracles import random_instance, score


@pytest.mark.parametrize(("n", "k"), [(1, 1), (12, 3), (500, 30)])
def test_squares_are_the_precoloured_and_hollow_shapes_the_unhappy(n, k):
    instance = random_instance(0, n, k, density=min(1, 3 / n))
    colours = np.where(instance.precolour < 0, np.arange(n) % k, instance.precolour)
    _, circles, squares = colouring_figure(instance, colours, 0.5).axes[0].collections
    assert (len(circles.get_offsets()), len(squares.get_offsets())) == (len(instance.free), instance.precoloured)
    faces = np.concatenate((circles.get_facecolors(), squares.get_facecolors()))
    assert np.count_nonzero((faces == 1).all(axis=1)) == n - score(instance, 0.5, colours)


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_names_are_drawn_as_text(ending, start, tmp_path):
    instance = numbered_instance("$^$", 2, [(0, 1)], [0, 1], 2)
    instance = replace(instance, vertices=(r"$\nope$", "日本\n"), colours=("_$x^$", "b"))
    draw_colouring(instance, [0, 1], 0.5, tmp_path / f"out.{ending}")
    assert (tmp_path / f"out.{ending}").read_bytes().startswith(start)


def test_an_unknown_ending_is_refused_in_advance(tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        check_plot(random_instance(0), tmp_path / "out.bmp")


def test_many_colours_are_all_different():
    assert len(set(palette(200))) == 200
