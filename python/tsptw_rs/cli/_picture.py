"""The picture that ``--plot`` saves."""

import io
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tsptw_rs._errors import OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.result import Result
from tsptw_rs._text import join_words
from tsptw_rs.cli import _console, _output, _values
from tsptw_rs.io._common.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The panels, each a function of `tsptw_rs.plot`, and their widths in inches.
_WIDTHS = {"route": 5.4, "schedule": 6.0, "convergence": 5.0}
_SUFFIXES = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 110


def add_arguments(parser: ArgumentParser) -> None:
    """Add ``--plot`` and ``--panels``."""
    parser.add_argument(
        "--plot", metavar="FILE", type=_values.file_name, help="save a picture: .png, .svg or .pdf"
    )
    parser.add_argument(
        "--panels",
        metavar="LIST",
        type=_panel_list,
        help=f"what it shows, from {','.join(_WIDTHS)} (default: the first two, or without "
        "coordinates the last two)",
    )


def _panel_list(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in _WIDTHS:
            raise ArgumentTypeError(f"{name!r} is not {join_words(list(_WIDTHS), 'or')}")
    return list(dict.fromkeys(names))


def plan(arguments: Namespace, instance: Instance) -> list[str]:
    """The panels to draw. Whatever would prevent the picture is refused now."""
    if arguments.plot is None:
        if arguments.panels:
            raise OptionError("--panels needs --plot")
        return []
    check(arguments.plot)
    chosen: list[str] | None = arguments.panels
    if instance.coordinates is not None:
        return chosen or ["route", "schedule"]
    if chosen and "route" in chosen:
        raise OptionError("the route panel needs coordinates, and the instance has none")
    if not chosen:
        _console.note("the instance has no coordinates, so the picture will not show the route")
    return chosen or ["schedule", "convergence"]


def check(target: str) -> None:
    """Refuse a picture that could not be made."""
    if Path(target).suffix.lower() not in _SUFFIXES:
        raise OptionError(f"--plot needs a {join_words(_SUFFIXES, 'or')} file: {target}")
    try:
        import_module("tsptw_rs.plot")
    except (ImportError, ValueError) as error:  # the second from a bad MPLBACKEND
        raise OptionError(str(error)) from None


def save(result: Result, panels: list[str], target: str) -> None:
    """Draw the panels side by side. No window system is needed."""
    from matplotlib.figure import Figure

    from tsptw_rs import plot

    schedule = result.schedule or result.closest
    if schedule is None and panels != ["convergence"]:
        _output.report_skipped(target)
        return
    height = min(max(4.4, 1.5 + 0.17 * len(schedule.tour if schedule else ())), 7.0)
    widths = [_WIDTHS[name] * (height / 4.4) ** 0.5 for name in panels]
    figure = Figure((sum(widths), height), layout="constrained")
    grid = figure.add_gridspec(1, len(panels), width_ratios=widths, wspace=0.04)
    for column, name in enumerate(panels):
        getattr(plot, name)(result, ax=figure.add_subplot(grid[column]))
    save_figure(figure, target)


def save_figure(figure: "Figure", target: str) -> None:
    """Write the file that the suffix stands for."""
    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        figure.savefig(content, format=Path(target).suffix[1:].lower(), dpi=_DOTS_PER_INCH)
    write_atomically(target, content.getvalue())
    # Matplotlib warns once for each character that it lacks.
    no_font = "the font lacks some characters of the names; set font.family in matplotlibrc"
    messages = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(no_font if "Glyph" in each else each for each in messages):
        _console.note(f"warning: {message}")
