"""VROOM at its highest exploration level, with skip penalties as priorities."""

from datetime import timedelta

import vroom

from benchmarks.peers.model import Answer, Model, Search

EXPLORATION_LEVEL = 5
MAX_PRIORITY = 100


def prepare(model: Model, limit: float, seed: int) -> Search:
    """VROOM takes no seed."""
    if max(*model.closes, model.times.max(), model.costs.max()) >= 2**32:
        raise OverflowError("the scaled times do not fit VROOM's 32 bits")
    problem = vroom.Input()
    # With every matrix given, VROOM needs no routing server.
    problem.set_durations_matrix("car", model.times)
    problem.set_distances_matrix("car", model.costs)
    problem.set_costs_matrix("car", model.costs)
    if max(model.skip_penalty.values(), default=0) > MAX_PRIORITY:
        raise OverflowError(f"VROOM's priorities end at {MAX_PRIORITY}")
    shift = vroom.TimeWindow(model.opens[0], model.closes[0])
    problem.add_vehicle(vroom.Vehicle(0, start=0, end=0, time_window=shift))
    required = set(range(1, len(model))) - model.skip_penalty.keys()
    for stop in range(1, len(model)):
        windows = [vroom.TimeWindow(*window) for window in model.windows(stop)]
        priority = model.skip_penalty.get(stop, MAX_PRIORITY if model.skip_penalty else 0)
        problem.add_job(vroom.Job(stop, location=stop, time_windows=windows, priority=priority))

    def search() -> Answer:
        solution = problem.solve(EXPLORATION_LEVEL, nb_threads=1, timeout=timedelta(seconds=limit))
        idle = solution.summary.unassigned == len(model) - 1
        stops = [] if idle else solution.routes["location_index"].tolist()[1:-1]
        return Answer(stops if required <= set(stops) else None)

    return search
