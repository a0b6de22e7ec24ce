"""Write an instance in another format."""

from argparse import ArgumentParser, Namespace

from tsptw_rs.cli import _output, _reading, _values
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._targets import check_targets


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s FILE OUTPUT [options]"
    parser.add_argument("file", metavar="FILE", type=_values.file_name, help="an instance")
    parser.add_argument(
        "output", metavar="OUTPUT", type=_values.file_name, help=_output.INSTANCE_HELP
    )
    _output.add_format(parser, _output.INSTANCE_FORMATS)
    _reading.add_arguments(parser)


def run(arguments: Namespace) -> Exit:
    """Read, then write. What the new format cannot hold is refused by name."""
    check_targets([arguments.output], [arguments.file, arguments.matrix])
    account: list[str] = []
    instance = _reading.read_instance(arguments.file, arguments, account)
    _output.save_instance(instance, arguments.output, arguments.output_format)
    _reading.tell(account)
    return Exit.OK
