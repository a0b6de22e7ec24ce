"""Puts the rows and columns of a labelled frame in the order of the nodes' names."""

from typing import Any

from tsptw_rs._errors import InstanceError
from tsptw_rs._text import brief


def matrix_by_name(argument: str, value: Any, names: tuple[str, ...] | None) -> Any:
    """A pandas or Polars frame. A side that has no labels follows the other."""
    if not hasattr(value, "columns"):
        return value
    rows, columns = _labels(getattr(value, "index", None)), _labels(value.columns)
    if names is not None and value.shape == (len(names), len(names)):
        down, across = _order(argument, rows, names), _order(argument, columns, names)
        if down or across:
            if (down is None and rows) or (across is None and columns):
                known = rows if down else columns
                if known != list(names):
                    raise InstanceError(f"{argument} has the names on one side only, out of order")
            down, across = down or across, across or down
            return getattr(value, "iloc", value)[down, across]
    if hasattr(value, "iloc"):
        rows, columns = list(value.index), list(value.columns)
        if rows != columns and set(rows) == set(columns):
            raise InstanceError(f"{argument} lists its rows and its columns in different orders")
    return value


def rows_by_name(argument: str, value: Any, names: tuple[str, ...] | None) -> Any:
    """A pandas series or frame. An index of numbers may be left from sorting, so is no label."""
    if names is None or not hasattr(value, "iloc") or len(value) != len(names):
        return value
    if not all(isinstance(label, str) for label in value.index):
        return value
    order = _order(argument, list(value.index), names)
    return value if order is None else value.iloc[order]


def _labels(axis: Any) -> list[str] | None:
    if axis is None or type(axis).__name__ == "RangeIndex":
        return None
    return [str(label) for label in axis]


def _order(argument: str, labels: list[str] | None, names: tuple[str, ...]) -> list[int] | None:
    """The position of each name, or None if the labels say nothing against the order given."""
    if labels is None:
        return None
    if labels == list(names):
        return list(range(len(names)))
    position = {label: i for i, label in enumerate(labels)}
    missing = [name for name in names if name not in position]
    if not missing and len(set(names)) == len(names):
        return [position[name] for name in names]
    if all(
        label == name or name not in position for label, name in zip(labels, names, strict=True)
    ):
        return None
    if missing and all(label.isdecimal() for label in labels):
        return None  # such as a count from 0, beside names that count from 1
    fault = f"none is {brief(missing[0])}" if missing else "a name is used twice"
    raise InstanceError(
        f"the labels of {argument} are in another order than the names, and {fault}"
    )
