"""Li and Lim's (2001) files of pickups and deliveries with time windows."""

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import (
    Floats,
    check_point,
    check_service,
    check_window,
    numbers,
    row,
    whole_number,
)
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.siblings import shipments_of
from tsptw_rs.io._common.source import FLEET_HINT, Line, Source

_ROW = "a row of id, x, y, demand, open, close, service, pickup and delivery"


def read_li_lim(source: Source, options: Options) -> Instance:
    instance, vehicles = li_lim_instance(source, options)
    if vehicles > 1:
        source.warn(f"read as all its shipments and one of its {vehicles} vehicles; {FLEET_HINT}")
    return instance


def li_lim_instance(source: Source, options: Options) -> tuple[Instance, int]:
    """The instance, with its shipments and its capacity, and the number of vehicles."""
    lines = source.lines(comment="#")
    head = next(lines, Line(1, ""))
    if len(values := numbers(source, head)) not in (2, 3):
        raise source.error("expected the number of vehicles, a capacity and a speed", head.number)
    vehicles = whole_number(source, head.text.split()[0], "the number of vehicles", head.number)
    if len(values) == 3 and values[2] not in (0, 1):
        source.warn(f"this format does not use its speed, here {values[2]:g}", head.number)

    rows: list[Floats] = []
    places = []
    for line in lines:
        if line.text == "-1" and next(lines, None) is None:  # Some copies end so.
            break
        task, node = row(source, line, 9, _ROW), f"node {len(rows)}"
        if task[0] != len(rows):
            raise source.error(f"expected id {len(rows)} but found {task[0]:g}", line.number)
        check_point(source, task[1:3], node, line.number)
        check_window(source, task[4:6], node, line.number)
        check_service(source, task[6], node, line.number)
        rows.append(task)
        places.append(line.number)
        source.check_node_count(len(rows), line.number)
    source.check_node_count(len(rows), head.number)
    table = np.array(rows)
    instance = Instance.from_coordinates(
        table[:, 1:3],
        table[:, 4:6],
        table[:, 6],
        capacity=values[1],
        shipments=shipments_of(source, table[:, 3], table[:, 7:], 0, places),
        **options.distances(),
    )
    return instance, vehicles
