"""The other solvers, a module each, imported only in that solver's own process.

Each has ``prepare(model, limit, seed)``, which builds the solver's model off the clock and returns
the search to be timed. All minimise travel on one thread.
"""

# A solver's name: its module here, and the package that the module imports.
PEERS = {
    "pyvrp": ("iterated_search", "pyvrp"),
    "routing": ("routing", "ortools"),
    "cpsat": ("cpsat", "ortools"),
    "vroom": ("vroom_search", "vroom"),
    "didppy": ("beam_search", "didppy"),
}
