"""Draw the library's generated graphs, and write those that generated/ lacks. One that is there is never replaced."""

import json
import lzma
import math
from collections.abc import Callable
from dataclasses import replace
from io import StringIO
from pathlib import Path

import numpy as np

from shcopt.generators.classic import ClassicRecipe
from shcopt.generators.sbm import SbmRecipe
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.problem.instance import Instance, numbered, numbered_instance, with_links
from shcopt.problem.links import make_links

FOLDER = Path(__file__).parent / "generated"
WEIGHTS = np.array([1, 1, 1, 1, 2, 2, 2, 3, 3, 5, 8, 13])  # drawn uniformly: most ties are weak, and a few strong
MUTUAL = 4  # one edge in so many becomes an arc each way


def raw(seed: int, count: int) -> np.ndarray:
    """Whole numbers under 2³², from a stream that NumPy keeps fixed and that no recipe of the package uses."""
    return (np.random.PCG64([seed, 100]).random_raw(count) >> np.uint64(32)).astype(np.int64)


def sbm(n: int, k: int, inside: float, outside: float, per_community: int, seed: int = 1) -> Instance:
    """`inside` and `outside` are a vertex's expected neighbours in its community and in the others."""
    p, q = round(inside / (n / k - 1), 5), round(outside / (n - n / k), 5)
    return SbmRecipe(n, k, p, q, per_community, seed).build()


def classic(family: str, n: int, k: int, degree: int, percent: int, seed: int = 1) -> Instance:
    return ClassicRecipe(family, n, k, degree, n * percent // 100, seed).build()


def geometric(n: int, k: int, degree: int, percent: int, seed: int = 1) -> Instance:
    """Points of a square, joined when near enough for about this mean degree, and precoloured at random."""
    side = 2**20
    x, y = (raw(seed, 2 * n) % side).reshape(2, n)
    near = (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2 <= int(side**2 * degree / (math.pi * n))
    return numbered_instance(
        "", n, np.argwhere(np.triu(near, 1)), classic("random", n, k, 0, percent, seed).precolour, k
    )


def weighted(graph: Instance) -> Instance:
    links = graph.links or make_links(*graph.edges())
    weights = WEIGHTS[raw(2, len(links.tails)) % len(WEIGHTS)]
    return with_links(graph, make_links(links.tails, links.heads, neighbours=links.neighbours, weights=weights))


def directed(graph: Instance) -> Instance:
    """Each edge runs one way at random, or both ways. Out-neighbours count."""
    (u, v), draws = graph.edges(), raw(3, graph.m)
    forwards, mutual = draws % 2 == 0, draws // 2 % MUTUAL == 0
    arcs = np.concatenate([np.stack((u, v))[:, forwards | mutual], np.stack((v, u))[:, ~forwards | mutual]], axis=1)
    return with_links(graph, make_links(*arcs, neighbours="out"))


def layered(*layers: Instance) -> Instance:
    """With the precolouring of the first."""
    within = np.repeat(np.arange(len(layers)), [layer.m for layer in layers])
    edges = np.concatenate([layer.edges() for layer in layers], axis=1)
    return with_links(layers[0], make_links(*edges, layers=within, layer_names=numbered(len(layers))))


GRAPHS: dict[str, Callable[[], Instance]] = {
    "sparse-n100-k4": lambda: sbm(100, 4, 4, 2, 4),
    "sparse-n200-k5": lambda: sbm(200, 5, 5, 3, 6),
    "sparse-n300-k5": lambda: sbm(300, 5, 6, 1, 15),
    "sparse-n500-k8": lambda: sbm(500, 8, 4, 3, 10),
    "sparse-n800-k4": lambda: sbm(800, 4, 5, 1.5, 60),
    "sparse-n1000-k10": lambda: sbm(1000, 10, 5, 3, 12),
    "sparse-n2000-k6": lambda: sbm(2000, 6, 4, 3, 50),
    "sparse-n3000-k8": lambda: sbm(3000, 8, 6, 1, 100),
    "sparse-n5000-k20": lambda: sbm(5000, 20, 5, 2, 25),
    "dense-n120-k4": lambda: sbm(120, 4, 12, 8, 6),
    "dense-n200-k4": lambda: sbm(200, 4, 20, 6, 15),
    "dense-n300-k6": lambda: sbm(300, 6, 15, 15, 10),
    "dense-n600-k12": lambda: sbm(600, 12, 18, 18, 8),
    "dense-n1000-k20": lambda: sbm(1000, 20, 20, 20, 8),
    "random-n100-k3": lambda: classic("random", 100, 3, 5, 20),
    "random-n250-k5": lambda: classic("random", 250, 5, 6, 20),
    "random-n400-k4": lambda: classic("random", 400, 4, 4, 35),
    "random-n500-k10": lambda: classic("random", 500, 10, 5, 15),
    "random-n1000-k10": lambda: classic("random", 1000, 10, 8, 15),
    "random-n2000-k20": lambda: classic("random", 2000, 20, 5, 10),
    "random-n10000-k10": lambda: classic("random", 10_000, 10, 5, 10),
    "scale-free-n200-k4": lambda: classic("scale-free", 200, 4, 6, 20),
    "scale-free-n500-k8": lambda: classic("scale-free", 500, 8, 6, 20),
    "scale-free-n1000-k10": lambda: classic("scale-free", 1000, 10, 8, 15),
    "scale-free-n2000-k5": lambda: classic("scale-free", 2000, 5, 4, 35),
    "scale-free-n3000-k15": lambda: classic("scale-free", 3000, 15, 4, 15),
    "regular-n100-k4": lambda: classic("regular", 100, 4, 4, 20),
    "regular-n300-k6": lambda: classic("regular", 300, 6, 6, 20),
    "regular-n600-k4": lambda: classic("regular", 600, 4, 4, 35),
    "regular-n1000-k10": lambda: classic("regular", 1000, 10, 5, 15),
    "geometric-n200-k5": lambda: geometric(200, 5, 8, 20),
    "geometric-n500-k8": lambda: geometric(500, 8, 12, 20),
    "geometric-n1000-k6": lambda: geometric(1000, 6, 6, 15),
    "geometric-n2000-k12": lambda: geometric(2000, 12, 10, 15),
    "sparse-n150-k4-weights": lambda: weighted(sbm(150, 4, 4, 3, 6, seed=2)),
    "random-n500-k8-weights": lambda: weighted(classic("random", 500, 8, 8, 20, seed=2)),
    "scale-free-n1000-k10-weights": lambda: weighted(classic("scale-free", 1000, 10, 6, 15, seed=2)),
    "sparse-n150-k4-arcs": lambda: directed(sbm(150, 4, 5, 4, 6, seed=3)),
    "random-n500-k8-arcs": lambda: directed(classic("random", 500, 8, 10, 20, seed=3)),
    "geometric-n800-k8-arcs": lambda: directed(geometric(800, 8, 12, 20, seed=3)),
    "regular-n400-k6-arcs-weights": lambda: weighted(directed(classic("regular", 400, 6, 10, 20, seed=4))),
    "sparse-n100-k4-layers": lambda: layered(sbm(100, 4, 4, 1, 4, seed=5), sbm(100, 4, 2, 2, 4, seed=6)),
    "sparse-n400-k8-layers": lambda: layered(*(sbm(400, 8, 5 - i, 1.5, 12, seed=7 + i) for i in range(3))),
}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    file = FOLDER / "index.json"
    index = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    for name, draw in GRAPHS.items():
        graph = draw()
        if name in index:
            if graph.content_hash != index[name]["hash"]:
                print(f"{name} is kept, though its recipe now gives another graph")
            continue
        write_dimacs(replace(graph, meta={}), text := StringIO())
        (FOLDER / f"{name}.txt.xz").write_bytes(lzma.compress(text.getvalue().encode()))
        reading = {key: value for variant in graph.variants for key, value in variant.stated(graph).items()}
        index[name] = {"hash": graph.content_hash, "reading": reading}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in index.items())
    file.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
