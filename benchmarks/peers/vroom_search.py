"""VROOM at its highest exploration level."""

from datetime import timedelta

import vroom

from benchmarks.peers.model import Answer, Model, Search

EXPLORATION_LEVEL = 5


def prepare(model: Model, limit: float, seed: int) -> Search:
    """VROOM takes no seed."""
    if max(*model.closes, model.times.max(), model.costs.max()) >= 2**32:
        raise OverflowError("the scaled times do not fit VROOM's 32 bits")
    problem = vroom.Input()
    # With every matrix given, VROOM needs no routing server.
    problem.set_durations_matrix("car", model.times)
    problem.set_distances_matrix("car", model.costs)
    problem.set_costs_matrix("car", model.costs)
    windows = [vroom.TimeWindow(*window) for window in zip(model.opens, model.closes, strict=True)]
    problem.add_vehicle(vroom.Vehicle(0, start=0, end=0, time_window=windows[0]))
    for stop in range(1, len(model)):
        problem.add_job(vroom.Job(stop, location=stop, time_windows=[windows[stop]]))

    def search() -> Answer:
        solution = problem.solve(EXPLORATION_LEVEL, nb_threads=1, timeout=timedelta(seconds=limit))
        if solution.summary.unassigned:
            return Answer(None)
        return Answer(solution.routes["location_index"].tolist()[1:-1])

    return search
