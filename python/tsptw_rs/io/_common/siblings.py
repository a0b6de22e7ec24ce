"""Shipments as Li and Lim list them, and VRPLIB after them: each end names the other."""

from collections.abc import Sequence

from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source


def shipments_of(
    source: Source, demands: Floats, siblings: Floats, first_id: int, lines: Sequence[int | None]
) -> list[tuple[int, int, float]]:
    """Each row of ``siblings`` has the ids of a node's pickup and of its delivery, or 0 for none.

    Node 0 has the id ``first_id``. ``lines`` are those of the nodes.
    """
    ids = range(first_id, first_id + len(demands))
    rows = [(pickup, delivery) for pickup, delivery in siblings.tolist()]
    shipments = []
    for node, (id, (pickup, delivery)) in enumerate(zip(ids, rows, strict=True)):
        demand, other = float(demands[node]), pickup or delivery
        if not other:
            fault = "has a demand, but no pickup or delivery to go with" if demand else ""
        elif pickup and delivery:
            fault = "names both a pickup and a delivery"
        elif other not in ids or other == id:
            fault = f"names {other:g}, which is no other node"
        elif rows[at := int(other) - first_id] != ((0, id) if pickup else (id, 0)):
            fault = f"names node {other:g}, which does not name it in return"
        elif delivery and not 0 <= demand == -demands[at]:
            fault = f"picks up {demand:g}, but the demand of node {other:g} is {demands[at]:g}"
        else:
            fault = ""
            if delivery:
                shipments.append((node, at, demand))
        if fault:
            raise source.error(f"node {id} {fault}", lines[node])
    return shipments
