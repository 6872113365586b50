"""GraphML, with or without its namespace, as NetworkX, igraph, Gephi and yEd write it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from shcopt.io.formats.xml_elements import Element, elements
from shcopt.io.graph import KeyedGraph, RawGraph
from shcopt.io.lines import shown
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance

SERIAL_ID = re.compile(r"n[0-9]+(?:::n[0-9]+)*")
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
TYPES = {bool: "boolean", int: "int", str: "string"}


def read_graphml(text: str, place: str) -> RawGraph:
    graph = KeyedGraph(place)
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    graphs = 0
    for element in elements(text, place, "graphml", ("key", "node", "edge", "hyperedge", "graph")):
        own = element.attributes
        if element.tag == "key":
            name = names[own.get("id", "")] = own.get("attr.name", own.get("id", ""))
            if own.get("for", "all") in ("node", "all"):
                for default in element.find("default"):
                    defaults[name] = default.text.strip()
        elif element.tag == "node":
            graph.add_vertex(own.get("id"), defaults | _data(element, names), element.line)
        elif element.tag == "edge":
            graph.add_edge(own.get("source"), own.get("target"), element.line)
            graph.directed |= own.get("directed") == "true"
            graph.weighted |= any(name.lower() == "weight" for name in _data(element, names))
        elif element.tag == "hyperedge":
            raise InputError(f"{place}, line {element.line}: a hyperedge has no meaning in a simple graph")
        else:
            graph.directed |= own.get("edgedefault") == "directed"
            graphs += element.parent is not None and element.parent.tag == "graphml"
            if graphs > 1:
                raise InputError(f"{place}, line {element.line}: a second graph; a file must hold one")
    # An id is the name unless a program made it up: n0, n1, … in yEd and igraph, and plain numbers in Gephi.
    spelling = {name.lower(): name for name in graph.attributes}
    if all(SERIAL_ID.fullmatch(key) for key in graph.numbers):
        return graph.finish(spelling.get("label", spelling.get("name")))
    return graph.finish(spelling.get("label") if all(key.isdigit() for key in graph.numbers) else None)


def _data(element: Element, names: dict[str, str]) -> dict[str, str]:
    values = {}
    for data in element.find("data"):
        key = data.attributes.get("key", "")
        values[names.get(key, key)] = data.text.strip()
    for label in element.find("nodelabel"):  # yEd keeps the label inside the node's drawing
        values["label"] = values.get("label") or label.text.strip()
    return values


def graphml_lines(instance: Instance, attributes: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """The graph with vertex attributes, each a list of bools, ints or strings. An empty string is left out."""
    for name in (*instance.vertices, *instance.colours):
        if NOT_XML.search(name):
            raise InputError(f"GraphML can't hold the control character in {shown(name)}. Save as CSV or DIMACS")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, values in attributes.items():
        yield f'  <key id="{key}" for="node" attr.name="{key}" attr.type="{TYPES[type(values[0])]}"/>\n'
    yield '  <graph edgedefault="undirected">\n'
    ids = [quoteattr(name) for name in instance.vertices]
    for v, quoted in enumerate(ids):
        data = (
            f'<data key="{key}">{_spelt(values[v])}</data>' for key, values in attributes.items() if values[v] != ""
        )
        yield f"    <node id={quoted}>{''.join(data)}</node>\n"
    for u, v in zip(*(ends.tolist() for ends in instance.edges()), strict=True):
        yield f"    <edge source={ids[u]} target={ids[v]}/>\n"
    yield "  </graph>\n</graphml>\n"


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else escape(str(value), {"\r": "&#13;"})
