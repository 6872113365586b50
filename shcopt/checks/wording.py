"""A failing case as lines of name and value, from which it can be drawn by hand."""

from shcopt.checks.trials import Trial
from shcopt.checks.variants import GENERATORS
from shcopt.io.edge_data import weight_texts
from shcopt.io.graph import counted
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.links import Links
from shcopt.problem.problem import Problem
from shcopt.problem.weights import weight_text


def size_of(problem: Problem) -> str:
    instance = problem.instance
    edges = len(instance.links.tails) if instance.links else instance.m
    return f"{instance.n:,} vertices, {counted(edges, 'edge')} and {counted(instance.k, 'colour')}"


def case_lines(trial: Trial) -> dict[str, str]:
    problem, instance, result = trial.job.problem, trial.job.problem.instance, trial.result
    rho = None if problem.rho is None else f"ρ = {weight_text(problem.rho)}"
    lines = {"case": ", ".join(filter(None, (size_of(problem), problem.description.title, rho)))}
    if trial.optimum:  # otherwise it is too large to list
        lines |= {"edges": _edges(instance), "precoloured": _classes(instance, instance.precolour)}
        for variant in instance.variants:
            for name, (headings, *rows) in GENERATORS[variant.feature].tables(instance).items():
                lines[name] = "; ".join(", ".join(map("{} {}".format, headings, row)) for row in rows)
        best = _amount(problem, trial.optimum.score)
        lines["optimum"] = f"{best}, by {_classes(instance, trial.optimum.colourings[0])}"
    if result._colours is not None and result.score is not None:
        by = f", by {_classes(instance, result._colours)}" if trial.optimum else ""
        lines["its answer"] = _amount(problem, result.score) + by
    if result.bound is not None:
        lines["its bound"] = str(result.bound)
    return lines


def _amount(problem: Problem, score: float) -> str:
    return f"a score of {score}" if problem.description.scored else problem.description.amount(score)


def _edges(instance: Instance) -> str:
    links = instance.links or Links(*instance.edges())
    joint = "–" if links.neighbours == "both" else "→"
    texts = [f"{u + 1}{joint}{v + 1}" for u, v in zip(links.tails, links.heads, strict=True)]
    if links.weights is not None:
        texts = [f"{text} weight {weight}" for text, weight in zip(texts, weight_texts(links), strict=True)]
    if links.layers is not None:
        texts = [f"{text} layer {links.layer_names[c]}" for text, c in zip(texts, links.layers, strict=True)]
    return ", ".join(texts)


def _classes(instance: Instance, colours: Ints) -> str:
    members = ([v for v, own in zip(instance.vertices, colours, strict=True) if own == c] for c in range(instance.k))
    return "; ".join(f"colour {c}: {' '.join(some)}" for c, some in zip(instance.colours, members, strict=True) if some)
