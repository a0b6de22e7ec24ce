"""``--output-format vroom``, which answers as VROOM does even if not every task can be served."""

import json
from argparse import Namespace
from time import perf_counter

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._solving.options import Options
from tsptw_rs._solving.result import Result
from tsptw_rs.cli import _day, _output, _reading
from tsptw_rs.io._vroom.choice import best_answer
from tsptw_rs.io._vroom.solution import answer, load_problem


class Request:
    """The VROOM problem in a file."""

    def __init__(self, path: str, arguments: Namespace) -> None:
        if given := _day.options(arguments):
            raise OptionError(
                f"VROOM's answer form follows the request alone, so it cannot honour {min(given)}; "
                "it already leaves out what cannot be served"
            )
        began = perf_counter()
        options = _reading.options(arguments)
        options.pop("format", None)
        try:
            self._problem = load_problem(path, options)
        except InputError as error:
            raise OptionError(f"VROOM's answer form needs a VROOM problem: {error}") from None
        self._loading = perf_counter() - began

    def solve(self, options: Options) -> Result:
        """The tour of every task, or else of the best choice of them."""
        return best_answer(self._problem, options)

    def save(self, result: Result, target: str) -> None:
        """Write the answer."""
        found = answer(self._problem, result.schedule, self._loading, result.stats.seconds)
        _output.save(json.dumps(found, indent=2).encode() + b"\n", target)
