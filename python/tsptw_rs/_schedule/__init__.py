"""`Schedule`: how a tour is timed, shown, exported and stored."""

# Pickles of the first release look for these names here.
from tsptw_rs._schedule.schedule import Schedule as Schedule
from tsptw_rs._schedule.schedule import Visit as Visit
from tsptw_rs._schedule.schedule import evaluate as evaluate
