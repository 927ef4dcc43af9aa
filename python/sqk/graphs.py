"""Reads a NetworkX graph: its nodes are the items, and its edges the pairs."""
import sys
from typing import Any, Hashable, Optional

from .headings import Columns
from .matrices import Rows, rows_of_pairs


def is_graph(value: Any) -> bool:
    # Whoever holds a graph has imported NetworkX, so sqk need not depend on it.
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def _attribute(records: list[dict[Any, Any]], named: Columns, role: str, usual: list[str],
               owner: str) -> Optional[Hashable]:
    """The one that the caller named, or else the first of the usual ones that occurs."""
    if role not in named:
        return next((name for name in usual if any(name in record for record in records)), None)
    if named[role] is not None and records and not any(named[role] in record for record in records):
        raise ValueError(f"no {owner} has the attribute {named[role]!r}")
    return named[role]


def _weights(graph: Any, name: Optional[Hashable]) -> list[Any]:
    if name is None:
        return [1] * len(graph)
    for node, record in graph.nodes.items():
        if name not in record:
            raise ValueError(f"the node {node!r} has no {name!r}, though others have")
    return [record[name] for record in graph.nodes.values()]


def read_graph(graph: Any, named: Columns, named_for_pairs: Columns) -> tuple[Rows, Any, tuple[Hashable, ...]]:
    """The profits, the weights and the labels. As in NetworkX, an edge without a value counts 1."""
    if "item" in named or named_for_pairs.keys() - {"profit"}:
        raise ValueError("a graph's items are its nodes; only weights and profits are found by attribute")
    labels = tuple(graph)
    position = {node: index for index, node in enumerate(labels)}
    nodes, edges = list(graph.nodes.values()), list(graph.edges(data=True))
    own = _attribute(nodes, named, "profit", ["profit"], "node")
    joint = _attribute([record for _, _, record in edges], named_for_pairs, "profit", ["profit", "weight"], "edge")
    rows = rows_of_pairs([record.get(own, 0) for record in nodes], [position[first] for first, _, _ in edges],
                         [position[second] for _, second, _ in edges], [record.get(joint, 1) for _, _, record in edges])
    return rows, _weights(graph, _attribute(nodes, named, "weight", ["weight"], "node")), labels
