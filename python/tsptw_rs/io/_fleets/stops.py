"""What a fleet needs of a table of stops: loads that match the capacities, and skills."""

import warnings
from collections.abc import Sequence

from tsptw_rs._fleet.vehicle import Skill, in_order
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._fleets.vehicles import plain_skill, skills_in
from tsptw_rs.io._tables.headers.columns import Column, listing
from tsptw_rs.io._tables.headers.further import AMOUNTS, nth
from tsptw_rs.io._tables.headers.words import words_of
from tsptw_rs.io._tables.stops.table import find_stops

SKILLS = ("skills", "skill", "requiredskills", "skillsrequired", "needs", "requires")


def needs(instance: Instance, held: set[Skill]) -> list[list[Skill]]:
    """The skills that each row asks for, spelt as those that are ``held`` by the vehicles."""
    spelt = {plain_skill(str(skill)): skill for skill in in_order(held)}
    columns = [c for h, c in (instance.details or {}).items() if words_of(h).plain in SKILLS]
    rows = (",".join(cells[node] for cells in columns) for node in range(len(instance)))
    return [[spelt.get(word, word) for word in skills_in(row)] for row in rows]


def in_order_of_loads(capacities: list[Column], source: Source, options: Options) -> list[Column]:
    """Each goes with the load whose header shares a word with its own, or else by position."""
    if len(capacities) < 2:
        return capacities
    with warnings.catch_warnings(action="ignore"):
        used = find_stops(source, options, len(capacities)).layout.used
    field = next((field for field in AMOUNTS if field in used), AMOUNTS[0])
    loads = [used[key] for n in range(len(capacities)) if (key := nth(field, n + 1)) in used]
    matched = [_sharing_a_word(load, capacities) for load in loads]
    if len(set(matched) - {None}) == len(capacities):
        return [column for column in matched if column]
    if loads:
        first, second = (listing([c.header for c in each]) for each in (capacities, loads))
        source.warn(f"the capacities {first} are taken for the loads {second}, in that order")
    return capacities


def _sharing_a_word(load: Column, capacities: Sequence[Column]) -> Column | None:
    def said(column: Column) -> set[str]:
        return {*column.words.said, column.words.note} - {""}

    found = [column for column in capacities if said(column) & said(load)]
    return found[0] if len(found) == 1 else None
