"""The matrix format of López-Ibáñez and Blum: a node count, the matrix, a window per node."""

from itertools import islice

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.labels import labels_comment, read_labels, refuse_losses
from tsptw_rs.io._common.numbers import check_arcs, check_window, row, spell_row, whole_number
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Line, Source, quoted


def read_matrix(source: Source, options: Options) -> Instance:
    lines = (Line(n, text.partition("#")[0]) for n, text in source.lines(comment="#"))
    header = next(lines, None)
    if header is None:
        raise source.error("the file holds only comments")
    count = whole_number(source, header.text.strip(), "the node count", header.number)
    source.check_node_count(count, header.number)

    body = list(islice(lines, 2 * count))
    if len(body) < 2 * count:
        raise source.error(
            f"the file ends early: {count} nodes need {count} matrix rows and {count} windows, "
            f"but only {len(body)} lines follow the count",
            (body or [header])[-1].number,
        )
    # Row by row, so that memory follows what the file holds and not what it claims.
    matrix, windows = [], []
    for node, line in enumerate(body[:count]):
        matrix.append(row(source, line, count, f"the matrix row of node {node}"))
        check_arcs(source, matrix[-1], node, line.number)
    for node, line in enumerate(body[count:]):
        windows.append(row(source, line, 2, f"the window of node {node}"))
        check_window(source, windows[-1], f"node {node}", line.number)
    if extra := next(lines, None):
        raise source.error(f"{quoted(extra.text)} follows the last window", extra.number)
    comments = (Line(n, text[1:].lstrip()) for n, text in source.lines() if text[0] == "#")
    return Instance(np.array(matrix), np.array(windows), **read_labels(source, comments))


def matrix_text(instance: Instance) -> str:
    refuse_losses(instance, "matrix")
    lines = [str(len(instance))]
    lines += map(spell_row, instance.travel_times)
    lines += map(spell_row, instance.time_windows)
    if comment := labels_comment(instance):
        lines.append(f"# {comment}")
    return "\n".join(lines) + "\n"
