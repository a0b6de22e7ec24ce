"""The work of ``tsptw fleet``."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tsptw_rs._errors import FormatError, InputError, OptionError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.plan import Plan
from tsptw_rs._fleet.routes import names_of
from tsptw_rs._fleet.solve import prepare
from tsptw_rs._solving.options import Options
from tsptw_rs.cli import _console, _day, _output, _picture, _reading, _search, _values
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._interrupt import cancel_on_interrupt
from tsptw_rs.cli._progress import live_progress
from tsptw_rs.cli._targets import STANDARD_OUTPUT, check_targets
from tsptw_rs.io import read_fleet
from tsptw_rs.io._common.files import write_atomically
from tsptw_rs.io._common.outputs import RUN_SHEETS, chosen_format
from tsptw_rs.io._fleets import write
from tsptw_rs.io._tables.read import explained
from tsptw_rs.io._vroom.fleet import FleetProblem
from tsptw_rs.io._vroom.solution import opened


def run(arguments: Namespace) -> Exit:
    """Read, refuse what could not be delivered, solve, and deliver."""
    options, runner = prepare(_values.given(arguments, _search.FLEET))
    _output.check_flags(arguments)
    reading = _reading.options(arguments) | _day.options(arguments)
    reading |= _values.given(arguments, ["vehicles", "vehicle_sheet", "depot_sheet"])
    reading["vehicle_columns"] = _reading.by_field(arguments.vehicle_column or []) or None
    inputs = [arguments.file, arguments.matrix, str(arguments.vehicles or "") or None]
    targets = [*arguments.output, *filter(None, [arguments.plot])]
    check_targets(targets, inputs)
    if arguments.plot:
        _picture.check(arguments.plot)
    with explained() as account:
        fleet = read_fleet(arguments.file, **reading)
    search: Callable[[Options], Plan] = partial(runner, fleet)
    save: Callable[[Plan, str], None] = partial(_save, fleet, arguments.output_format)
    if arguments.output_format == "vroom":
        request = _request(arguments)
        search = partial(request.best_plan, method=arguments.method or "auto")
        save = partial(_save_vroom, request)
    else:
        for target in arguments.output:
            check_targets(map(str, _sheets(fleet, target, arguments.output_format)), inputs)
    _reading.tell(account)

    watched = _console.is_terminal(sys.stderr) and not arguments.no_progress
    with cancel_on_interrupt() as cancel:
        with ExitStack() as display:
            report = display.enter_context(live_progress(options.time_limit)) if watched else None
            plan = search(options._replace(cancel=cancel, on_progress=report))
        steps = [partial(save, plan, target) for target in arguments.output]
        if STANDARD_OUTPUT not in arguments.output:
            steps.insert(0, partial(_console.emit, plan.to_json() if arguments.json else str(plan)))
        if arguments.plot:
            steps.append(partial(_draw, fleet, plan, arguments.plot))
        _output.deliver(steps)

    if cancel.is_set():
        _console.note("interrupted; this is the best so far")
        return Exit.INTERRUPTED
    if plan.routes is None and plan.closest:
        _console.note(f"the plan is partial: it leaves out {len(plan.skipped)} of the stops")
    return Exit.NO_TOUR if plan.routes is None else Exit.OK


def _request(arguments: Namespace) -> FleetProblem:
    if given := _day.options(arguments):
        raise OptionError(
            f"VROOM's answer form follows the request alone, so it cannot honour {min(given)}"
        )
    options = _reading.options(arguments)
    options.pop("format", None)
    try:
        with opened(arguments.file, options) as (source, checked):
            return FleetProblem(source, checked)
    except InputError as error:
        raise OptionError(f"VROOM's answer form needs a VROOM problem: {error}") from None


def _sheets(fleet: Fleet, target: str, format: str | None) -> list[Path]:
    """The run sheets that ``target`` may stand for. One that can hold no plan is refused."""
    if target == STANDARD_OUTPUT:
        format = format or "json"
    try:
        chosen = chosen_format(fleet, Path(target), format, write.OF_PLANS)
    except OptionError as error:  # Here --format is the input's.
        raise OptionError(str(error).replace("the format ", "the output_format ")) from None
    if chosen == "sol":
        write.check_round_trips([(kind.start, kind.end) for kind in fleet._kinds], target)
    if chosen == "geojson" and fleet.instance.coordinates is None:
        raise OptionError("GeoJSON needs coordinates, and the instance has none")
    if chosen not in RUN_SHEETS:
        return []
    if target == STANDARD_OUTPUT:
        raise OptionError("each driver's run sheet is a file, so --output must name one")
    every = [index for index, kind in enumerate(fleet._kinds) for _ in range(kind.count)]
    return write.sheet_paths(Path(target), names_of(fleet, every))


def _save(fleet: Fleet, format: str | None, plan: Plan, target: str) -> None:
    is_piped = target == STANDARD_OUTPUT
    try:
        files = write.files(plan, target, format or ("json" if is_piped else None), fleet)
    except FormatError:
        if plan.routes is not None:
            raise
        _output.report_skipped(target)
        files = {}
    for path, content in files.items():
        if is_piped:
            _console.emit(content)
        else:
            write_atomically(path, content)
    if sheets := _sheets(fleet, target, format):
        _console.note(f"run sheets: {', '.join(map(str, files)) or 'none'}")
    for path in sheets:
        if path not in files and path.exists():
            _console.note(f"{path} is an older run sheet: this plan does not use that vehicle")


def _save_vroom(request: FleetProblem, plan: Plan, target: str) -> None:
    _output.save(json.dumps(request.answer(plan), indent=2).encode() + b"\n", target)


def _draw(fleet: Fleet, plan: Plan, target: str) -> None:
    from matplotlib.figure import Figure

    from tsptw_rs import plot

    if not plan._shown:
        _output.report_skipped(target)
        return
    has_map = fleet.instance.coordinates is not None
    figure = Figure((13 if has_map else 7, 6.5), layout="constrained")
    if has_map:
        plot.routes(plan, fleet, ax=figure.add_subplot(1, 2, 1))
    plot.shifts(plan, ax=figure.add_subplot(1, 1 + has_map, 1 + has_map))
    _picture.save_figure(figure, target)
