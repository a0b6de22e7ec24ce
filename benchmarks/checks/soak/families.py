"""Families of days whose optimum is known without the solver.

A family is a function of a random generator and a number of stops. Its docstring says why its
optimum is right. To add one, write it in ``plain.py`` or ``real.py`` and list it here.
"""

from collections.abc import Callable

from numpy.random import Generator

from benchmarks.checks.soak import plain, real
from benchmarks.checks.soak.planting import Day

FAMILIES: dict[str, Callable[[Generator, int], Day]] = {
    family.__name__: family
    for family in (
        *(plain.assignment, plain.tolls, plain.deadlines, plain.street, plain.rounds),
        *(plain.queue, plain.curfew, plain.rush, plain.generated),
        *(real.closures, real.bargains, real.knapsack, real.tardy, real.loaded, real.rested),
        *(real.everything, real.district),
    )
}
