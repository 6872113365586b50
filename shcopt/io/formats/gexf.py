"""GEXF, Gephi's format, in any version."""

from shcopt.io.formats.xml_elements import elements
from shcopt.io.graph import KeyedGraph, RawGraph


def read_gexf(text: str, place: str) -> RawGraph:
    graph = KeyedGraph(place)
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    for element in elements(text, place, "gexf", ("attributes", "node", "edge", "graph")):
        own = element.attributes
        if element.tag == "attributes" and own.get("class", "node").lower() == "node":
            for attribute in element.find("attribute"):
                key = attribute.attributes.get("id", "")
                titles[key] = attribute.attributes.get("title", key)
                for default in attribute.find("default"):
                    defaults[titles[key]] = default.text.strip()
        elif element.tag == "node":
            values = defaults | {"label": own.get("label", "")}
            for value in element.find("attvalue"):
                key = value.attributes.get("for", value.attributes.get("id", ""))
                values[titles.get(key, key)] = value.attributes.get("value", "")
            graph.add_vertex(own.get("id"), values, element.line)
        elif element.tag == "edge":
            graph.add_edge(own.get("source"), own.get("target"), element.line)
            graph.directed |= own.get("type") == "directed"
            graph.weighted |= own.get("weight", "1") not in ("1", "1.0")
        elif element.tag == "graph":
            graph.directed |= own.get("defaultedgetype") == "directed"
    return graph.finish("label")
