"""Pictures of a solve. They need matplotlib, which the ``plot`` extra installs.

Each function draws on ``ax``, or on a new figure, and returns the axes.
"""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("plots need matplotlib: pip install matplotlib", name="matplotlib") from error

from tsptw_rs.plot._convergence import convergence
from tsptw_rs.plot._plan import routes, shifts
from tsptw_rs.plot._route import route
from tsptw_rs.plot._schedule import schedule

__all__ = ["convergence", "route", "routes", "schedule", "shifts"]
