"""All that a check knows of each variant: a class for each, and a line in `GENERATORS`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

from shcopt.checks import groups
from shcopt.checks.case import Case, Generator
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, Instance, numbered, numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import Problem, has_rho, pose
from shcopt.problem.size_requests import ClassBound, with_sizes


class Directions(Generator):
    feature = Features.DIRECTIONS

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        arcs = {e: ends if rng.random() < 0.5 else ends[::-1] for e, ends in case.edges.items()}
        mutual = [(v, u) for u, v in arcs.values() if rng.random() < 0.3]
        return replace(case, edges=arcs).with_edges(mutual).with_variant(self.feature, ("out", "in")[turn % 2])

    def link_options(self, case: Case) -> dict[str, Any]:
        return {"neighbours": case.variants[self.feature]}


class Layers(Generator):
    """Some pairs are joined in two layers, and in graphs this small most vertices are absent from some layer."""

    feature = Features.LAYERS

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        case = case.with_edges([ends for ends in case.edges.values() if rng.random() < 0.4])
        return case.with_variant(self.feature, {e: rng.randrange(2 + turn % 2) for e in case.edges})

    def link_options(self, case: Case) -> dict[str, Any]:
        layers = [case.variants[self.feature][e] for e in case.edges]
        used = sorted(set(layers))
        return {"layers": list(map(used.index, layers)), "layer_names": numbered(len(used))}

    def simpler(self, data: dict[int, int]) -> Iterator[dict[int, int]]:
        if top := max(data.values()):
            yield {e: min(layer, top - 1) for e, layer in data.items()}


class HappyEdges(Generator):
    feature = Features.EDGES

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        return case.with_variant(self.feature, None)

    def applied(self, instance: Instance, case: Case) -> Instance:
        return replace(instance, objective="edges")


class Weights(Generator):
    """None is so large that a right model with a big M could fail by a solver's tolerances."""

    feature = Features.WEIGHTS
    WHOLE = (("1", "2", "3"), ("0", "2", "4", "6", "10"), ("1", "20", "150", "300"))
    FRACTIONAL = (("0", "0.1", "0.2", "0.3", "0.7"), ("0.25", "0.5", "1.5", "1/3"))

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        forms = self.WHOLE + self.FRACTIONAL
        return case.with_variant(self.feature, {e: rng.choice(forms[turn % len(forms)]) for e in case.edges})

    def link_options(self, case: Case) -> dict[str, Any]:
        return {"weights": [case.variants[self.feature][e] for e in case.edges]}

    def simpler(self, data: dict[int, str]) -> Iterator[dict[int, str]]:
        for gone in sorted(set(data.values()) - {"1"}):
            yield {e: "1" if weight == gone else weight for e, weight in data.items()}


Slack = dict[tuple[int, str], int]  # by colour and "least" or "most"; a class with none has no such bound


class Sizes(Generator):
    """Bounds are held as the slack round one colouring, so that they can still be met when vertices go."""

    feature = Features.SIZES

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        colouring = {v: rng.choice(case.colours) for v in case.vertices}
        ends, most_slack = ((("least", "most"), 0), (("least",), 0), (("most",), 0), (("least", "most"), 1))[turn % 4]
        slack = {(c, end): rng.randint(0, most_slack) for c in case.colours for end in ends}
        return case.with_variant(self.feature, (colouring, slack))

    def applied(self, instance: Instance, case: Case) -> Instance:
        colouring, slack = case.variants[self.feature]
        colours = (colouring[v] if given is None else given for v, given in case.vertices.items())
        size = Counter(c if c in case.colours else case.colours[0] for c in colours)
        bounds = [
            ClassBound(
                number, size[c] - slack.get((c, "least"), instance.n), size[c] + slack.get((c, "most"), instance.n)
            )
            for number, c in enumerate(case.colours)
        ]
        return with_sizes(instance, bounds)

    def simpler(self, data: tuple[dict[int, int], Slack]) -> Iterator[tuple[dict[int, int], Slack]]:
        colouring, slack = data
        for gone in slack:
            yield colouring, {bound: amount for bound, amount in slack.items() if bound != gone}

    def tables(self, instance: Instance) -> dict[str, list[list[Any]]]:
        assert instance.sizes is not None
        return {"sizes": [["colour", "least", "most"], *map(list, zip(instance.colours, *instance.sizes, strict=True))]}


# In the order in which they are added to a case: first those that change its vertices or edges.
_ALL: tuple[Generator, ...] = (groups.Colours(), Directions(), Layers(), HappyEdges(), Weights(), Sizes())
_ALL += (groups.AtLeast(), groups.Thresholds(), groups.Values(), groups.Start(), groups.MoveCost())
GENERATORS = {one.feature: one for one in _ALL}


def problem_of(case: Case) -> Problem | None:
    """None if it lacks an edge, a free vertex, or a seed that it needs. No method is blamed for failing on that."""
    generators = [GENERATORS[feature] for feature in case.variants]
    precolour = [FREE if colour is None else case.colours.index(colour) for colour in case.vertices.values()]
    if not case.edges or FREE not in precolour or (max(precolour) == FREE and Features.COLOURS not in case.variants):
        return None
    number = {v: i for i, v in enumerate(case.vertices)}
    edges = [(number[u], number[v]) for u, v in case.edges.values()]
    instance = numbered_instance("case", len(number), edges, precolour, len(case.colours))
    if options := {name: value for one in generators for name, value in one.link_options(case).items()}:
        links = make_links(*zip(*edges, strict=True), **options)
        # A reader would drop a layer whose edges all weigh 0.
        if not len(links.tails) or (links.layers is not None and len(set(links.layers)) < len(links.layer_names)):
            return None
        instance = with_links(instance, links)
    for generator in generators:
        instance = generator.applied(instance, case)
    return pose(instance, case.rho if has_rho(instance.variants) else None)
