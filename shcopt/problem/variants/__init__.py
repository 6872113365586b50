"""The variants of the problem: a file for each, and a line here. They load nothing heavy, since `--help` needs them."""

from collections.abc import Mapping
from typing import Any

from shcopt.problem.features import Features
from shcopt.problem.variants.at_least import AtLeast
from shcopt.problem.variants.colours import Colours
from shcopt.problem.variants.directions import Directions
from shcopt.problem.variants.happy_edges import HappyEdges
from shcopt.problem.variants.layers import Layers
from shcopt.problem.variants.shape import Keyword, Stage, Variant
from shcopt.problem.variants.sizes import ClassSizes
from shcopt.problem.variants.start import MoveCost, Start
from shcopt.problem.variants.thresholds import Thresholds
from shcopt.problem.variants.values import Values
from shcopt.problem.variants.weights import Weights

VARIANTS: tuple[Variant, ...] = (
    Weights(),
    Directions(),
    Layers(),
    HappyEdges(),
    Colours(),
    ClassSizes(),
    AtLeast(),
    Thresholds(),
    Values(),
    Start(),
    MoveCost(),
)


def keywords(stage: Stage = Stage.ALL) -> dict[str, Keyword]:
    """Of the variants that are taken in at these stages, by name."""
    return {keyword.name: keyword for variant in VARIANTS if variant.stage in stage for keyword in variant.keywords}


def asked_for(given: Mapping[str, Any]) -> list[Variant]:
    """The variants for which any of these values, by keyword, is not the default."""
    return [variant for variant in VARIANTS if variant.given(given)]


def in_words(features: Features) -> str:
    return " or ".join(variant.noun for variant in VARIANTS if variant.feature in features)
