"""Make a random instance that has a feasible tour."""

from argparse import ArgumentParser, Namespace

from tsptw_rs import _checks
from tsptw_rs._core import MAX_NODES
from tsptw_rs._instance.generate import generate
from tsptw_rs.cli import _output, _values
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._targets import STANDARD_OUTPUT, check_targets

_FLAGS: _values.Flags = {
    "window_width": ("LEGS", _values.number, "in average legs (default: {:g})"),
    "window_share": ("SHARE", _values.share, "of the stops that have a window (default: {:g})"),
    "asymmetry": ("X", _values.number, "stretch each arc by up to 1 + X (default: {:g})"),
    "seed": ("N", _values.whole, "the same arguments give the same instance (default: {})"),
    "closure_share": ("SHARE", _values.share, "of the stops that shut for a while"),
    "skip_penalty": ("X", _values.number, "for leaving out a stop"),
    "late_penalty": ("X", _values.number, "for each unit of time late"),
    "overbooking": ("SHARE", _values.share, "more to do than fits; needs one of the penalties"),
    "spare_capacity": ("SHARE", _values.share, "add loads, and this much more room than needed"),
    "shipments": ("N", _values.whole, "pairs of a pickup and its delivery"),
    "breaks": ("N", _values.whole, "for the driver, spread over the day"),
}


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s NODES [options]"
    parser.add_argument("nodes", metavar="NODES", type=_values.whole, help="the depot included")
    _values.add_flags(parser.add_argument, _FLAGS, generate.__kwdefaults__)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=_values.file_name,
        default=STANDARD_OUTPUT,
        help=f"{_output.INSTANCE_HELP}, which is the default",
    )
    _output.add_format(parser, _output.INSTANCE_FORMATS)


def run(arguments: Namespace) -> Exit:
    """Generate, then write."""
    nodes = _checks.whole("NODES", arguments.nodes, 1, MAX_NODES)
    check_targets([arguments.output], [])
    instance = generate(nodes, **_values.given(arguments, _FLAGS))
    _output.save_instance(instance, arguments.output, arguments.output_format)
    return Exit.OK
