"""OR-Tools CP-SAT: a circuit over the usable arcs, each of which orders two start times."""

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.peers.model import Answer, Model, Search


def prepare(model: Model, limit: float, seed: int) -> Search:
    program = cp_model.CpModel()
    # Node 0's variable is the return to the depot; the departure is at time 0.
    starts = [
        program.new_int_var(opens, closes, "")
        for opens, closes in zip(model.opens, model.closes, strict=True)
    ]
    arcs = [(i, j, program.new_bool_var("")) for i, j in np.argwhere(model.usable_arcs()).tolist()]
    program.add_circuit(arcs)
    for i, j, used in arcs:
        arrival = (starts[i] if i else 0) + int(model.times[i, j])
        program.add(starts[j] >= arrival).only_enforce_if(used)
    program.minimize(sum(int(model.costs[i, j]) * used for i, j, used in arcs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.random_seed = seed

    def search() -> Answer:
        status = solver.solve(program)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(None)
        successor = {i: j for i, j, used in arcs if solver.boolean_value(used)}
        stops = [successor[0]]
        while successor[stops[-1]]:
            stops.append(successor[stops[-1]])
        return Answer(stops, proved=status == cp_model.OPTIMAL)

    return search
