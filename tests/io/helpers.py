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
