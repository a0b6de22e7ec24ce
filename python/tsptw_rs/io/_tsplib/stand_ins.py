"""The numbers that are written in place of what other solvers would misread, and the way back.

They take no infinities, and not every version of LKH counts the service times of a TSPTW file. A
comment, which they skip, records each replacement, so that `read` gives the instance back whole.
"""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from decimal import Context, Decimal
from itertools import islice
from typing import Self

import numpy as np

from tsptw_rs.io._common.numbers import Floats, spell, spell_row
from tsptw_rs.io._tsplib.syntax import Tsplib

_TAG = "tsptw_rs.stand_ins "
_VERSION = 1
# Service is added to an arc, and taken off again, in decimals: in floats it would leave a trace.
_EXACT = Context(prec=700)  # the digits from the largest float to the smallest
_EXACT_WHOLES = 2.0**52


@dataclass
class StandIns:
    forbidden: float | None = None  # the weight that stands for a forbidden arc
    never: float | None = None  # the close that stands for none
    always_open: list[int] = field(default_factory=list)  # nodes whose opening 0 stands for none
    in_arcs: list[float] = field(default_factory=list)  # each node's service, in its arcs out
    at_start: float = 0  # the service at the start, which is no part of the route

    def comment(self) -> str | None:
        used = {key: value for key, value in asdict(self).items() if value}
        return _TAG + json.dumps({"version": _VERSION, **used}) if used else None

    @classmethod
    def of(cls, file: Tsplib, count: int) -> Self | None:
        line = next((line for line in file.comments if line.text.startswith(_TAG)), None)
        if line is None:
            return None
        try:
            values = dict(json.loads(line.text.removeprefix(_TAG)))
            version, found = values.pop("version"), cls(**values)
            amounts = [found.forbidden or 0, found.never or 0, found.at_start, *found.in_arcs]
            if (
                version == _VERSION
                and all(type(value) in (int, float) and 0 <= value < 1e300 for value in amounts)
                and all(type(node) is int and 0 <= node < count for node in found.always_open)
                and len(found.in_arcs) in (0, count)
            ):
                return found
        except (ValueError, TypeError, KeyError, RecursionError):
            pass
        message = "the comment of stand-ins is damaged, or from a later version"
        raise file.source.error(message, line.number)

    def rows(self, times: Floats) -> Iterator[str]:
        """The lines of the matrix."""
        for node, arcs in enumerate(times):
            service = self.in_arcs[node] if self.in_arcs else 0
            kept = np.isfinite(arcs)
            kept[node] = False
            weights = np.where(kept, arcs + service, self.forbidden or 0)
            weights[node] = 0
            if not service or _are_whole(arcs[kept], service):
                yield spell_row(weights)
                continue
            words = np.array(spell_row(np.where(kept, arcs, weights)).split(), dtype=object)
            words[kept] = [f"{total:f}" for total in _plus(words[kept], service)]
            yield " ".join(words)

    def restore(
        self, file: Tsplib, times: Floats, windows: Floats, service: Floats, start: int
    ) -> None:
        """Undo every replacement, in place."""
        if self.forbidden:
            times[times == self.forbidden] = math.inf
        if self.never:
            windows[windows[:, 1] == self.never, 1] = math.inf
        windows[[node for node in self.always_open if windows[node, 0] == 0], 0] = -math.inf
        words = (word for line in file.section("EDGE_WEIGHT_SECTION") for word in line.text.split())
        for node, added in enumerate(self.in_arcs):
            row, kept = list(islice(words, len(times))), np.isfinite(times[node])
            kept[node] = False
            if not added or _are_whole(times[node, kept], added):
                times[node, kept] -= added
            else:
                exact = _plus(np.array(row, dtype=object)[kept], -added)
                times[node, kept] = list(map(float, exact))
            service[node] += added
        service[start] += self.at_start


def _are_whole(arcs: Floats, service: float) -> bool:
    values = np.append(arcs, service)
    return bool(((values == np.floor(values)) & (values < _EXACT_WHOLES)).all())


def _plus(words: Iterable[str], amount: float) -> Iterator[Decimal]:
    exact = Decimal(spell(amount))
    return (_EXACT.add(Decimal(word), exact) for word in words)
