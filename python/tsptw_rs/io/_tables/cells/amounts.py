"""Loads and prices as people write them, such as "120 kg" and "$60", and units of load."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.sources.grid import Cell


class Measure(NamedTuple):
    """What a load is measured in, as far as anything says."""

    kind: str | None = None  # such as "weight" or "pallets"
    unit: str | None = None  # such as "kg"

    @property
    def size(self) -> Fraction | None:
        """In kg or in litres. A ton and a gallon have none, as they differ between countries."""
        return _SIZES.get(self.unit or "")


_POUND, _CUBIC_FOOT = Fraction("0.45359237"), Fraction("28.316846592")
# A header that fits several takes the first, so "pallet weight" is a weight.
_MEASURES: list[tuple[str, str | None, Fraction | int | None, str]] = [
    ("weight", "kg", 1, r"kgs?|kilos?|kilogram(me)?s?"),
    ("weight", "lb", _POUND, r"lbs?|pounds?"),
    ("weight", "short tons", 2000 * _POUND, r"(short|us) tons?"),
    ("weight", "long tons", 2240 * _POUND, r"(long|imperial|uk) tons?"),
    ("weight", "tonnes", 1000, r"t|mt|tonnes?|tonnen|toneladas?|metric tons?"),
    ("weight", "tons", None, r"tons?"),
    ("weight", "g", Fraction(1, 1000), r"g|gram(me)?s?"),
    ("weight", "oz", _POUND / 16, r"oz|ounces?"),
    ("volume", "m3", 1000, r"m ?3|cbm|cu(bic)? ?m(et(er|re)s?)?"),
    ("volume", "ft3", _CUBIC_FOOT, r"ft ?3|cft|cu(bic)? ?(ft|feet|foot)"),
    ("volume", "cm3", Fraction(1, 1000), r"cm ?3|ml"),
    ("volume", "litres", 1, r"l|ltrs?|lit(er|re)s?|dm ?3"),
    ("volume", "gallons", None, r"gal|gallons?"),
    ("weight", None, None, r"weights?|wt|mass|gewicht|peso|poids"),
    ("volume", None, None, r"volumes?|vol|cube|volumen"),
    ("loading metres", "ldm", None, r"ldm|loading met(er|re)s?"),
    ("pallets", "pallets", None, r"pallets?|plts?|paletten|palettes?|skids?"),
    ("cages", "cages", None, r"(roll ?)?cages?"),
    ("people", "people", None, r"seats?|passengers?|pax|people|persons"),
    ("pieces", "parcels", None, r"parcels?|packages?|pkgs?"),
    ("pieces", "boxes", None, r"box(es)?|cartons?|cases"),
    ("pieces", "crates", None, r"crates?|totes?|trays?"),
    ("pieces", "units", None, r"units?|items|pieces|pcs"),
]
_SIZES = {unit: Fraction(size) for _, unit, size, _ in _MEASURES if unit and size}
_SPELT = [(Measure(*each[:2]), re.compile(rf"\b({each[3]})\b")) for each in _MEASURES]
# For a unit that has no size, those that its writer may have meant.
UNCLEAR = {"tons": "tonnes, short tons or long tons", "gallons": "litres"}
MONEY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Rs\.?)"
_AMOUNT = re.compile(
    rf"(?:{MONEY} ?)?(?P<number>[-+\u2212]?[.,]?[0-9](?:[0-9.,' \u2019]*[0-9])?) ?"
    rf"(?:{MONEY}|(?P<unit>[^\W\d][\w ]*)\.?)?",
    re.I,
)


def measure_in(text: str, *, whole: bool = False) -> Measure:
    """That which some lower-case words mention, or with `whole` that which they are."""
    found = (m for m, spelt in _SPELT if (spelt.fullmatch if whole else spelt.search)(text))
    return next(found, Measure())


def unit_named(text: str) -> Measure | None:
    """The unit of load that `text` is, such as "Kg" or "m³"."""
    found = measure_in(unicodedata.normalize("NFKC", text).casefold().strip(" ."), whole=True)
    return found if found.unit else None


def split_amount(cell: Cell) -> tuple[Cell, Measure]:
    """A cell without its currency or its unit of load, and that unit."""
    if isinstance(cell, str) and len(cell) < 100:
        match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell))
        if match and (measure := unit_named(match["unit"]) if match["unit"] else Measure()):
            return match["number"], measure
    return cell, Measure()


def parse_amount(cell: Cell, mark: str) -> float | None:
    """The number in a cell, whatever its unit. None if there is none."""
    bare = split_amount(cell)[0]
    value = parse_number(bare, mark) if isinstance(bare, str) else bare
    return value if isinstance(value, float) else None


def converted(value: float, unit: Measure, to: Measure) -> Fraction:
    """Exactly, so that 0.6 t is 600 kg. Without both sizes, the number stays as it is."""
    if not unit.size or not to.size or unit.size == to.size:
        return Fraction(repr(value))
    # A spreadsheet's formula leaves noise beyond the fifteenth digit.
    return Fraction(f"{value:.15g}") * unit.size / to.size
