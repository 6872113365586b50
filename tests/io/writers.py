"""Random graphs and classes, and the ways in which NetworkX, pandas, NumPy and SciPy write them."""

import itertools
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io

WORDS = ["".join(parts) for parts in itertools.product("bdfgklmnprst", "aeiou", ("la", "ren", "mo", "sh", "dit", "vy"))]
SHAPES = {
    "sparse": lambda n, seed: nx.gnm_random_graph(n, n + n // 3, seed=seed),
    "dense": lambda n, seed: nx.gnp_random_graph(n, min(0.6, 12 / n), seed=seed),
    "scale-free": lambda n, seed: nx.barabasi_albert_graph(n, 2, seed=seed),
    "regular": lambda n, seed: nx.random_regular_graph(4, n, seed=seed),
    "cycle": lambda n, seed: nx.cycle_graph(n),
    "tree": lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    "parents": lambda n, seed: nx.DiGraph(
        [(v, np.random.default_rng([seed, v]).integers(v).item()) for v in range(1, n)]
    ),
    "path": lambda n, seed: nx.path_graph(n),
    "star": lambda n, seed: nx.star_graph(n - 1),
    "inward star": lambda n, seed: nx.DiGraph([(v, 0) for v in range(1, n)]),
    "matching": lambda n, seed: nx.Graph([(v, n // 2 + v) for v in range(n // 2)]),
    "bipartite": lambda n, seed: nx.bipartite.gnmk_random_graph(n // 2, n - n // 2, n + 1, seed=seed),
}
NAMINGS = {
    "from 0": lambda n, rng: range(n),
    "from 1": lambda n, rng: range(1, n + 1),
    "shuffled": lambda n, rng: rng.sample(range(1, n + 1), n),
    "scattered": lambda n, rng: rng.sample(range(100, 90_000), n),
    "series": lambda n, rng: [f"n{v}" for v in range(n)],
    "words": lambda n, rng: rng.sample(WORDS, n),
}
WEIGHTS = {
    "ones": lambda rng: 1,
    "small": lambda rng: rng.randint(1, 9),
    "large": lambda rng: rng.randint(1, 500),
    "fractions": lambda rng: round(rng.uniform(0.1, 3), 3),
}


def random_graph(rng, sizes=(6, 8, 12, 20, 45)):
    shape, naming, weights = (rng.choice(list(kinds)) for kinds in (SHAPES, NAMINGS, WEIGHTS))
    drawn = SHAPES[shape](rng.choice(sizes), rng.randrange(10**6))
    names = list(NAMINGS[naming](len(drawn), rng))
    graph = type(drawn)(kind=f"{shape}, {naming}, {weights}")
    graph.add_nodes_from(names)
    graph.add_weighted_edges_from((names[u], names[v], WEIGHTS[weights](rng)) for u, v in drawn.edges)
    return graph if graph.size() > 3 else random_graph(rng, sizes)


def frame(graph, columns=None, weights=False):
    return pd.DataFrame([edge[: 2 + weights] for edge in graph.edges(data="weight")], columns=columns)


def numbers(graph, weights=False):
    return frame(graph, None, weights).to_numpy() if isinstance(next(iter(graph)), int) else None


def savetxt(array, path, **how):
    return False if array is None else np.savetxt(path, array, **how)


def dump(data, path):
    path.write_text(json.dumps(data))


def matrix(graph, **how):
    return nx.to_pandas_adjacency(graph.to_undirected(), **how)


# Each writes a graph to a path, or returns False if it can't.
EDGE_LISTS = {
    "nx edgelist": nx.write_edgelist,
    "nx edgelist, no data": lambda g, p: nx.write_edgelist(g, p, data=False),
    "nx edgelist, commas": lambda g, p: nx.write_edgelist(g, p, delimiter=",", data=False),
    "nx edgelist, commas and data": lambda g, p: nx.write_edgelist(g, p, delimiter=","),
    "nx weighted": nx.write_weighted_edgelist,
    "nx weighted, tabs": lambda g, p: nx.write_weighted_edgelist(g, p, delimiter="\t"),
    "pandas edgelist": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p),
    "pandas edgelist, no index": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p, index=False),
    "pandas bare": lambda g, p: frame(g, None, True).to_csv(p, index=False, header=False),
    "numpy": lambda g, p: savetxt(numbers(g), p),
    "numpy whole": lambda g, p: savetxt(numbers(g), p, fmt="%d", header="source target"),
    "numpy weighted": lambda g, p: savetxt(numbers(g, True), p, fmt="%g", delimiter=","),
}
OTHER_EDGE_TABLES = {
    "pandas unnamed": lambda g, p: frame(g).to_csv(p),
    "pandas unnamed, weights": lambda g, p: frame(g, None, True).to_csv(p, sep="\t"),
    "pandas unnamed, no index": lambda g, p: frame(g).to_csv(p, index=False),
    "pandas no header": lambda g, p: frame(g).to_csv(p, header=False),
    "pandas no header, weights": lambda g, p: frame(g, None, True).to_csv(p, header=False, sep=" "),
    "pandas own headings": lambda g, p: frame(g, ["mentor", "pupil", "years"], True).to_csv(p, sep=";", decimal=","),
    "pandas named index": lambda g, p: frame(g, ["mentor", "pupil"]).to_csv(p, index_label="tie"),
    "pandas index for R": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p, index_label=False),
    "pandas transposed": lambda g, p: frame(g).T.to_csv(p),
    "pandas json": lambda g, p: nx.to_pandas_edgelist(g).to_json(p),
    "pandas json records": lambda g, p: nx.to_pandas_edgelist(g).to_json(p, orient="records"),
    "pandas json lines": lambda g, p: nx.to_pandas_edgelist(g).to_json(p, orient="records", lines=True),
    "pandas json split": lambda g, p: nx.to_pandas_edgelist(g).to_json(p, orient="split"),
    "pandas zip": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p, compression="zip"),
    "numpy edge index": lambda g, p: savetxt(None if numbers(g) is None else numbers(g).T, p, fmt="%d"),
    "numpy weights in full": lambda g, p: savetxt(numbers(g, True), p),
    "json pairs": lambda g, p: dump(list(g.edges), p),
}
WHOLE_GRAPHS = {  # these keep isolated vertices
    "nx adjlist": nx.write_adjlist,
    "nx adjlist, commas": lambda g, p: nx.write_adjlist(g, p, delimiter=","),
    "nx adjlist, bare": lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g)) + "\n"),
    "nx multiline": nx.write_multiline_adjlist,
    "nx gml": nx.write_gml,
    "nx graphml": nx.write_graphml,
    "nx gexf": nx.write_gexf,
    "nx pajek": nx.write_pajek,
    "nx node-link": lambda g, p: dump(nx.node_link_data(g, edges="links"), p),
    "nx node-link, edges": lambda g, p: dump(nx.node_link_data(g, edges="edges"), p),
    "nx adjacency": lambda g, p: dump(nx.adjacency_data(g), p),
    "nx cytoscape": lambda g, p: dump(nx.cytoscape_data(g), p),
    "nx lists": lambda g, p: dump(nx.to_dict_of_lists(g), p),
    "nx dicts": lambda g, p: dump(nx.to_dict_of_dicts(g), p),
    "pandas matrix": lambda g, p: matrix(g).to_csv(p),
    "pandas matrix, directed": lambda g, p: nx.to_pandas_adjacency(g, dtype=int, weight=None).to_csv(p, sep="\t"),
    "pandas matrix, no index": lambda g, p: matrix(g).to_csv(p, index=False),
    "pandas matrix, no header": lambda g, p: matrix(g).to_csv(p, header=False),
    "pandas matrix, blanks": lambda g, p: matrix(g, nonedge=np.nan).to_csv(p),
    "pandas matrix, truth": lambda g, p: (matrix(g) > 0).to_csv(p, sep=" "),
    "pandas matrix, decimal commas": lambda g, p: matrix(g).to_csv(p, sep=";", decimal=","),
    "pandas matrix, json": lambda g, p: matrix(g).to_json(p),
}
BY_POSITION = {  # these keep the order of the vertices, but not their names
    "numpy matrix": lambda g, p: np.savetxt(p, nx.to_numpy_array(g)),
    "numpy matrix, whole": lambda g, p: np.savetxt(p, nx.to_numpy_array(g, weight=None), fmt="%d", delimiter=","),
    "numpy matrix, upper": lambda g, p: np.savetxt(p, np.triu(matrix(g)), fmt="%g"),
    "pandas matrix, unnamed": lambda g, p: pd.DataFrame(nx.to_numpy_array(g)).to_csv(p),
    "pandas matrix, unnamed, no index": lambda g, p: pd.DataFrame(matrix(g, dtype=int, weight=None).to_numpy()).to_csv(
        p, index=False
    ),
    "scipy sparse": lambda g, p: mmwrite(nx.to_scipy_sparse_array(g), p),
    "scipy dense": lambda g, p: mmwrite(nx.to_numpy_array(g), p),
}
GRAPH_WRITERS = EDGE_LISTS | OTHER_EDGE_TABLES | WHOLE_GRAPHS | BY_POSITION


def mmwrite(entries, path):
    with path.open("wb") as stream:
        scipy.io.mmwrite(stream, entries)


def is_graph(instance, graph, writer):
    """Whether the instance is what the writer was given. NumPy's 1.000e+00 stays as written, and stands for 1."""
    if "e+0" in instance.vertices[0]:
        instance = replace(instance, vertices=tuple(str(round(float(name))) for name in instance.vertices))
    names = dict(zip(graph, instance.vertices if writer in BY_POSITION else map(str, graph), strict=False))
    kept = graph if writer in WHOLE_GRAPHS | BY_POSITION else [v for v in graph if graph.degree[v]]
    if len(names) < len(graph) or sorted(instance.vertices) != sorted(names[v] for v in kept):
        return False
    edges = {frozenset((instance.vertices[u], instance.vertices[v])) for u, v in zip(*instance.edges(), strict=True)}
    return edges == {frozenset((names[u], names[v])) for u, v in graph.edges}


def random_classes(rng, graph):
    """Vertex → class, with each class used, and in a random order half of the time."""
    k = rng.randint(2, max(2, len(graph) // 4))
    names = rng.choice([range(k), range(1, k + 1), [f"team {word}" for word in WORDS[:k]], WORDS[-k:][::-1]])
    values = [names[i % k] if i < 2 * k else rng.choice(names) for i in range(len(graph))]
    rng.shuffle(values)
    pairs = list(zip(graph, values, strict=True))
    return dict(rng.sample(pairs, len(pairs)) if rng.random() < 0.5 else pairs)


def groups(classes):
    return {c: [v for v in classes if classes[v] == c] for c in dict.fromkeys(classes.values())}


def padded(classes):
    return pd.DataFrame(map(pd.Series, groups(classes).values()))


def members(classes, columns=None):
    return pd.DataFrame(list(classes.items()), columns=columns)


def attributes(classes):
    """As in Gephi's table of nodes: a name and a measurement stand before the class."""
    rows = [(v, f"Person {i}", (i + 1) / 7, c) for i, (v, c) in enumerate(classes.items())]
    return pd.DataFrame(rows, columns=["Id", "Label", "pagerank", "faction"])


def in_order(graph, classes):
    return pd.Series([classes[v] for v in graph])


def whole(values):
    return values.to_numpy() if all(dtype.kind == "i" for dtype in np.ravel(values.dtypes)) else None


# Each takes the graph, its classes and a path.
CLASS_WRITERS = {
    "series": lambda g, c, p: pd.Series(c).to_csv(p),
    "series, no header": lambda g, c, p: pd.Series(c).to_csv(p, header=False),
    "series, named": lambda g, c, p: pd.Series(c, name="faction").to_csv(p, sep="\t", index_label="who"),
    "series, json": lambda g, c, p: pd.Series(c).to_json(p),
    "unnamed": lambda g, c, p: members(c).to_csv(p),
    "unnamed, no index": lambda g, c, p: members(c).to_csv(p, index=False),
    "unnamed, no header": lambda g, c, p: members(c).to_csv(p, header=False),
    "familiar": lambda g, c, p: members(c, ["node", "community"]).to_csv(p),
    "familiar, for R": lambda g, c, p: members(c, ["node", "community"]).to_csv(p, index_label=False, sep=" "),
    "own headings": lambda g, c, p: members(c, ["who", "faction"]).to_csv(p),
    "class first": lambda g, c, p: members(c, ["who", "faction"]).iloc[:, ::-1].to_csv(p, index=False),
    "class first, bare": lambda g, c, p: members(c).iloc[:, ::-1].to_csv(p, index=False, header=False),
    "attributes": lambda g, c, p: attributes(c).to_csv(p),
    "attributes, bare": lambda g, c, p: attributes(c).to_csv(p, index=False, header=False, sep="\t"),
    "attributes, by index": lambda g, c, p: attributes(c).set_index("Id").rename_axis(None).to_csv(p),
    "attributes, json": lambda g, c, p: attributes(c).to_json(p, orient="records"),
    "attributes, json columns": lambda g, c, p: attributes(c).set_index("Id").to_json(p),
    "attributes, json index": lambda g, c, p: attributes(c).set_index("Id").to_json(p, orient="index"),
    "column": lambda g, c, p: in_order(g, c).to_csv(p, index=False),
    "column, named": lambda g, c, p: in_order(g, c).rename("faction").to_csv(p, index=False),
    "numpy column": lambda g, c, p: savetxt(whole(in_order(g, c)), p),
    "numpy row": lambda g, c, p: savetxt(whole(in_order(g, c).to_frame().T), p, fmt="%d", delimiter=","),
    "numpy pairs": lambda g, c, p: savetxt(whole(members(c)), p),
    "numpy whole pairs": lambda g, c, p: savetxt(whole(members(c)), p, fmt="%d"),
    "lines": lambda g, c, p: p.write_text("".join(" ".join(map(str, each)) + "\n" for each in groups(c).values())),
    "lines, padded": lambda g, c, p: padded(c).to_csv(p, index=False, header=False),
    "lines, by pandas": lambda g, c, p: padded(c).to_csv(p),
    "lines, no index": lambda g, c, p: padded(c).to_csv(p, index=False),
    "lines, in a cell": lambda g, c, p: pd.Series(groups(c)).to_csv(p),
    "json lists": lambda g, c, p: dump(list(groups(c).values()), p),
    "json classes": lambda g, c, p: dump(groups(c), p),
    "json pairs": lambda g, c, p: dump(list(c.items()), p),
    "json values": lambda g, c, p: in_order(g, c).to_json(p, orient="values"),
}


def has_classes(instance, classes):
    found = groups(dict(zip(instance.vertices, instance.communities.tolist(), strict=True)))
    return {frozenset(each) for each in found.values()} == {
        frozenset(map(str, each)) for each in groups(classes).values()
    }
