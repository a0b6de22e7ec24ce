"""The other solvers, a module each, imported only in that solver's own process.

Each has ``prepare(model, limit, seed)``, which builds the solver's model off the clock and returns
the search to be timed. All run on one thread.
"""

# A solver's name: its module, and the package that the module imports.
PEERS = {
    "pyvrp": ("benchmarks.peers.iterated_search", "pyvrp"),
    "routing": ("benchmarks.peers.routing", "ortools"),
    "cpsat": ("benchmarks.peers.cpsat", "ortools"),
    "vroom": ("benchmarks.peers.vroom_search", "vroom"),
    "didppy": ("benchmarks.peers.beam_search", "didppy"),
}
# What each is modelled for beyond a plain round trip.
FEATURES = {
    "pyvrp": {"closures", "skip_penalty"},
    "routing": {"closures", "skip_penalty", "late_penalty"},
    "vroom": {"closures", "skip_penalty"},
}
