"""Finding the stops that a file mentions."""

import difflib
from collections import defaultdict
from collections.abc import Iterable

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import whole_number
from tsptw_rs.io._common.options import name_key
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._sheets.read import Mention


class Directory:
    """An instance's nodes by name.

    The name decides, since indices shift when the list of stops is edited. An index only tells
    namesakes apart, or stands in for a missing name.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._names = instance.names or tuple(map(str, range(len(instance))))
        self._nodes: dict[str, list[int]] = defaultdict(list)
        for node, name in enumerate(self._names):
            self._nodes[name_key(name)].append(node)

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._nodes

    def nodes(self, source: Source, mentions: Iterable[Mention]) -> list[int]:
        """The node of each mention."""
        return [self._node(source, mention) for mention in mentions]

    def _node(self, source: Source, mention: Mention) -> int:
        name, index, line = mention
        found = self._nodes.get(name_key(name), []) if name else []
        if len(found) > 1:
            found = [node for node in found if self._names[node] == name] or found
        if len(found) == 1:
            return found[0]
        if index and line and (found or not name or self._instance.names is None):
            node = node_index(source, index, len(self._names), line)
            if not found or node in found:
                return node
        if not found:
            close = difflib.get_close_matches(name, self._names, n=1)
            hint = f"; did you mean {quoted(close[0])}?" if close else ""
            raise source.error(f"no stop is named {quoted(name)}{hint}", line)
        raise source.error(
            f"{quoted(name)} is the name of nodes {', '.join(map(str, found))}; "
            "say which in a column headed node",
            line,
        )


def node_index(source: Source, word: str, count: int, line: int) -> int:
    """``word`` as the index of one of ``count`` nodes."""
    node = whole_number(source, word, "a node of the tour", line)
    if not 0 <= node < count:
        raise source.error(f"node {node} is not from 0 to {count - 1}", line)
    return node
