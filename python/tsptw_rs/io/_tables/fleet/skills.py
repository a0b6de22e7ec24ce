"""What each order needs of its vehicle, from lists of skills and from columns of yes and no."""

import re
from collections.abc import Iterable, Sequence
from unicodedata import category, normalize

from tsptw_rs._fleet.vehicle import Skill, in_order
from tsptw_rs.io._common.options import suggestion
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.flags import flag, is_nothing
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import says
from tsptw_rs.io._tables.headers.words import word_set
from tsptw_rs.io._tables.sources.grid import NO_VALUE, UNCALCULATED, Cell, label
from tsptw_rs.io._tables.stops.loads import load_rank
from tsptw_rs.io._tables.stops.roles import roles_of
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.schema import DESCRIPTIVE, SKILLS

_NEEDS = "need needs needed require requires required requirement requirements req"
_LISTS_NEEDS = says(f"{SKILLS} {_NEEDS}", beside=w.VEHICLE | w.PLACE | word_set("set list id ids"))
_SURELY_NEEDS = says("skill skills needs requires")
_BESIDE_A_SKILL = w.VEHICLE | word_set(
    f"{_NEEDS} {SKILLS} is has have with can carry a flag y n yes no goods order fitted equipped "
    "capable certified trained qualified ok set list id ids provided"
)
# What an order and a vehicle may call one thing.
_ALIKE = [
    word_set("fridge chilled refrigerated refrigeration reefer cold coldchain cooled"),
    word_set("freezer frozen"),
    word_set("taillift liftgate tailgate tailgatelift lift"),
    word_set("adr hazmat hazardous dangerous"),
]
_NO_NEED = word_set("ambient dry standard normal general any no")
# Columns of yes and no that say something of an order, and nothing of its vehicle.
_OF_AN_ORDER = (w.RECORD | w.AGREED | w.NOTES) | word_set(
    "paid prepaid cod cash signature signed fragile gift vip urgent priority new call called sms "
    "notify notified residential business verified proof photo pod leave safe contactless"
)
_KNOWN_SKILLS = {min(alike) for alike in _ALIKE}
_GENERAL = w.IDS | word_set("name date day city town postcode address status company country state")
_BETWEEN = re.compile(r"[,;|\n]| (?:[/&+]|and) |(?<=\w{3})/(?=\w{3})")


def skills_in(text: str) -> list[str]:
    """Those that a cell lists, without what typing adds: case, spacing, quotes and a full stop."""
    parts = _BETWEEN.split(normalize("NFKC", text).casefold())
    words = (" ".join(part.split()).strip(" '\"[]{}.") for part in parts)
    return [word for word in words if not is_nothing(word)]


def _key(skill: Skill) -> str:
    """The same for "tail-lift" and "Tail lift"."""
    text = normalize("NFKC", str(skill)).casefold()
    return "".join(c for c in text if category(c)[0] in "LMNS" or c == "#") or text


def _meaning(skill: Skill) -> str:
    """The same for "chilled" and "fridge" too."""
    return next((min(alike) for alike in _ALIKE if _key(skill) in alike), _key(skill))


def _named_by(layout: Layout, column: Column) -> str:
    """The skill of a column of yes and no: "Needs tail lift?" gives "tail lift"."""
    words = [word for word in column.words.text.split() if word not in _BESIDE_A_SKILL]
    return layout.labels.get(column, "").casefold() or " ".join(words)


def skills_of(layout: Layout, column: Column, cell: Cell) -> list[str]:
    """The skills that one cell of a column gives."""
    name = _named_by(layout, column)
    if cell == UNCALCULATED:
        raise layout.error(f"the column {quoted(column.header)} has {NO_VALUE}")
    if not name or not (column.is_flags or column in layout.labels):
        return skills_in(label(cell))
    if flag(cell) is None and not is_nothing(cell):
        raise layout.error(
            f"in the column {quoted(column.header)}, {quoted(label(cell))} is not yes or no"
        )
    return [name] if flag(cell) else []


def _offered(layout: Layout, columns: Iterable[Column]) -> set[str]:
    """The meanings of all the skills that some columns give or, by a header, could give."""
    found = set()
    for column in columns:
        found |= {skill for cell in column.values for skill in skills_of(layout, column, cell)}
        found |= {_named_by(layout, column)} if column.is_flags else set()
    return {_meaning(skill) for skill in found if skill}


def _is_mostly_flags(column: Column) -> bool:
    return 2 * sum(flag(cell) is not None for cell in column.cells) > sum(
        not is_nothing(cell) for cell in column.cells
    )


def take_skills(orders: Layout, vehicles: Layout | None, held: Iterable[Skill]) -> None:
    """Add to each layout the columns of skills. `held` are those of vehicles that are no table."""
    lists = vehicles.each("skills").values() if vehicles else ()
    have = {*map(_meaning, held), *(_offered(vehicles, lists) if vehicles else ())}
    theirs = [c for c in vehicles.free() if _is_mostly_flags(c)] if vehicles else []
    could_have = have | {_meaning(_named_by(vehicles, c)) for c in theirs if vehicles}
    for column in orders.free() if "skills" not in orders.settled or orders.each("skills") else ():
        name = _named_by(orders, column)
        if name and _is_mostly_flags(column):
            if _meaning(name) in could_have:
                orders.labels[column] = name
                orders.add("skills", column)
        elif _LISTS_NEEDS(column.words, None) and column.values:
            if not (_SURELY_NEEDS(column.words, None) or _offered(orders, [column]) & could_have):
                if vehicles is None:
                    continue
                raise orders.doubt(
                    column, "list skills, though no vehicle has any of them", "skills"
                )
            orders.add("skills", column)
    if vehicles:
        needed = _offered(orders, orders.each("skills").values())
        for column in theirs:
            if _meaning(name := _named_by(vehicles, column)) in needed:
                vehicles.labels[column] = name
                vehicles.add("skills", column)
        _refuse_to_lose(orders, vehicles, have)


def _refuse_to_lose(orders: Layout, vehicles: Layout, listed: set[str]) -> None:
    """Refuse the unused columns that may be skills. `listed` are those in the vehicles' lists."""
    flags = [c for c in vehicles.free() if c.is_flags and not c.words.has(DESCRIPTIVE | w.IDS)]
    flags = [c for c in flags if not vehicles.schema.judged_field(c.words, c.holds)]
    held = _offered(vehicles, [*flags, *vehicles.each("skills").values()])
    spare = [_named_by(vehicles, column) for column in flags]
    spare += [] if orders.each("skills") else sorted(listed)
    for column in orders.free():
        if not column.values or roles_of(column) or column.words.has(_OF_AN_ORDER):
            continue
        if column.is_flags and not load_rank(column):
            _doubt_flags(orders, column, vehicles, spare, has_skills=bool(held))
        elif not column.is_amounts or column.words.has({"zone", "region", "area", "territory"}):
            _doubt_text(orders, column, vehicles, held)
    lacking = _offered(orders, orders.each("skills").values()) - held
    for column in vehicles.free():
        if not column.is_amounts and _offered(vehicles, [column]) & lacking:
            raise vehicles.doubt(column, "list skills, as an order needs one of them", "skills")
    for column in flags:
        is_skill = _meaning(_named_by(vehicles, column)) in _KNOWN_SKILLS
        is_skill |= column.words.has(word_set("has can with certified trained"))
        if not is_skill and len({flag(cell) for cell in column.cells}) > 1:
            raise vehicles.doubt(column, "say which vehicles can be used", "available", "skills")


def _doubt_flags(
    orders: Layout, column: Column, vehicles: Layout, spare: list[str], *, has_skills: bool
) -> None:
    """`spare` are the vehicles' skills that this column of yes and no may be the need for."""
    if not any(map(flag, column.values)):
        return
    name = _named_by(orders, column)
    for other in vehicles.table.columns:
        is_kind = other.words.has({"type", "kind", "class"}) and other not in vehicles.ignored
        if (is_kind or other in vehicles.free()) and not other.words.has(w.NOTES):
            texts = [label(cell) for cell in other.values]
            words = (word for text in texts for word in (*skills_in(text), *text.split()))
            if _meaning(name) in map(_meaning, words):
                raise vehicles.doubt(other, f"say who can take {quoted(column.header)}", "skills")
    is_known = has_skills and _meaning(name) in _KNOWN_SKILLS
    if spare or is_known or column.words.has(word_set(_NEEDS)):
        choices = (f"skills:{each}" for each in spare[:3] or [name])
        raise orders.doubt(column, "say which orders need a skill", *choices)


def _doubt_text(orders: Layout, column: Column, vehicles: Layout, held: set[str]) -> None:
    values = {_meaning(each) for cell in column.values for each in skills_in(label(cell))}
    if values & held:
        raise orders.doubt(column, "list skills, as some vehicle has one of them", "skills")
    for other in vehicles.free():
        shared = {*other.words.said} & {*column.words.said} - _GENERAL
        if shared and not other.words.has(DESCRIPTIVE) and values & _offered(vehicles, [other]):
            what = (
                f"say which vehicles serve an order, as they have {quoted(other.header)} too "
                f"(if so, also {vehicles.offer(other, 'skills')})"
            )
            raise orders.doubt(column, what, "skills")


def spellings(skills: Iterable[Skill]) -> dict[str, Skill]:
    """One way to write each of `skills`, by its key."""
    return {_key(skill): skill for skill in reversed(in_order(skills))}


def spelt(skill: str, known: dict[str, Skill]) -> Skill:
    alike = (own for own in known.values() if _meaning(own) == _meaning(skill))
    return known.get(_key(skill), next(alike, skill))


def needs(stops: Stops, known: dict[str, Skill], nodes: Sequence[int]) -> list[set[Skill]]:
    """The skills that each row asks for, as the vehicles spell them. Only `nodes` are stops."""
    found: list[set[Skill]] = [set() for _ in stops.lines]
    lacking: dict[Skill, int] = {}
    for key, column in stops.layout.each("skills").items():
        for node, cell in stops.filled(key):
            for skill in (spelt(each, known) for each in skills_of(stops.layout, column, cell)):
                if _key(skill) in known or skill not in _NO_NEED:
                    found[node].add(skill)
                    if _key(skill) not in known and node in nodes:
                        lacking.setdefault(skill, node)
    for skill, node in lacking.items():
        if hint := suggestion(str(skill), map(str, known.values())):
            stops.source.warn(f"no vehicle has the skill {quoted(skill)}{hint}", stops.lines[node])
    return found
