"""Class sizes: each colour has a least and a most number of vertices. The goals stay as they are."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import AnyInstance, Keyword, Variant

AMOUNT = (int, float, str, dict)
BY_COLOUR = "sizes by colour"


class ClassSizes(Variant):
    feature, noun, key_order = Features.SIZES, "bounds on class sizes", -1
    heading = "bounds on class sizes, precoloured vertices included"
    keywords = (
        Keyword(
            "min_size", "for every class: a number of vertices, or a share such as 15%", "X", AMOUNT, must_be_named=True
        ),
        Keyword("max_size", "likewise", "X", AMOUNT, must_be_named=True),
        Keyword("sizes", "a table of colour, least and most", "FILE", is_file=True, in_python=False),
    )

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        """Colour name → [least, most]."""
        if instance.sizes is None:
            return {}
        return {"sizes": {name: [*ends] for name, *ends in zip(instance.colours, *instance.sizes, strict=True)}}

    def key(self, instance: AnyInstance) -> bytes:
        return json.dumps(instance.sizes).encode()


def in_brief(sizes: Mapping[str, Sequence[int]], n: int) -> str:
    """Such as "sizes 5–9", if all classes have the same bounds."""
    spans = {span(least, most, n) for least, most in sizes.values()}
    return f"sizes {spans.pop()}" if len(spans) == 1 else BY_COLOUR


def span(least: int, most: int, n: int) -> str:
    if least == most:
        return str(least)
    return f"{least}–{most}" if least and most < n else f"≥{least}" if least else f"≤{most}" if most < n else "any"
