"""GEXF, Gephi's format, in any version. By its rules, an edge is undirected and weighs 1 unless it says otherwise."""

from collections.abc import Iterator

from shcopt.io.formats.xml_elements import Element, elements
from shcopt.io.graph import KeyedGraph, RawGraph

SPELLS = "spells"  # the attribute that says when a node or an edge exists, written as in Gephi's tables


def read_gexf(text: str, place: str) -> RawGraph:
    graph = KeyedGraph(place)
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {"weight": "1"}}
    for element in elements(text, place, "gexf", ("attributes", "node", "edge", "graph")):
        own, tag = element.attributes, element.tag
        if tag == "attributes" and (kind := own.get("class", "node").lower()) in titles:
            for attribute in element.find("attribute"):
                key = attribute.attributes.get("id", "")
                titles[kind][key] = attribute.attributes.get("title", key)
                for default in attribute.find("default"):
                    defaults[kind][titles[kind][key]] = default.text.strip()
        elif tag == "node":
            values = defaults[tag] | {"label": own.get("label", "")} | dict(_values(element, titles[tag]))
            graph.add_vertex(own.get("id"), values | _spells(element), element.line)
        elif tag == "edge":
            values = {key: own[key] for key in ("weight", "label", "kind") if key in own} | _spells(element)
            timed: dict[str, str] = {}  # a value that changes over time is no one weight or layer
            for name, value in _values(element, titles[tag]):
                timed[name] = f"{timed[name]}; {value}" if timed.get(name, value) != value else value
            directed = own["type"] == "directed" if "type" in own else None
            graph.add_edge(own.get("source"), own.get("target"), element.line, defaults[tag] | values | timed, directed)
        elif tag == "graph":
            graph.directed = own.get("defaultedgetype") == "directed"
    return graph.finish("label")


def _values(element: Element, titles: dict[str, str]) -> Iterator[tuple[str, str]]:
    for value in element.find("attvalue"):
        key = value.attributes.get("for", value.attributes.get("id", ""))
        yield titles.get(key, key), value.attributes.get("value", "")


def _spells(element: Element) -> dict[str, str]:
    """Such as <[1, 3]; [5, 8)>. An end that isn't given is empty."""
    spells = []
    for own in (one.attributes for one in [*element.find("spell"), *element.find("slice")] or [element]):
        if moments := own.get("timestamp") or own.get("timestamps"):
            spells += [f"[{moment}, {moment}]" for moment in moments.strip("<[]>").split(",")]
        elif "intervals" in own:
            spells.append(own["intervals"].strip("<>"))
        elif own.keys() & {"start", "startopen", "end", "endopen"}:
            start, end = (own.get(key, own.get(f"{key}open", "")) for key in ("start", "end"))
            spells.append(f"{'(' if 'startopen' in own else '['}{start}, {end}{')' if 'endopen' in own else ']'}")
    return {SPELLS: f"<{'; '.join(spells)}>"} if spells else {}
