from pathlib import Path

FILES = Path(__file__).parent / "files"
GOOD = sorted((FILES / "good").iterdir())


def edge_names(instance):
    return {frozenset((instance.vertices[u], instance.vertices[v])) for u, v in zip(*instance.edges(), strict=True)}


def as_sets(pairs):
    return {frozenset(map(str, pair)) for pair in pairs if pair[0] != pair[1]}


def precoloured(instance):
    return {instance.vertices[v]: instance.colours[c] for v, c in enumerate(instance.precolour) if c >= 0}


def written(folder, text, name="graph"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


BIRDS = ("wren", "robin", "finch", "heron", "egret", "crane", "swift")
BIRD_EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (4, 6), (4, 7), (5, 6), (6, 7)]


def communities(instance):
    """The names in each community, in the order of their first vertices."""
    found = {}
    for name, c in zip(instance.vertices, instance.communities.tolist(), strict=True):
        found.setdefault(c, []).append(name)
    return [names for c, names in found.items() if c >= 0]


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)
