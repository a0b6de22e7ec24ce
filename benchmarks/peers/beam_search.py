"""didppy's complete anytime beam search over (unvisited stops, location, time)."""

import didppy as dp
import numpy as np

from benchmarks.peers.model import Answer, Model, Search


def prepare(model: Model, limit: float, seed: int) -> Search:
    """The search takes no seed."""
    stops = range(1, len(model))
    program = dp.Model()
    node = program.add_object_type(number=len(model))
    unvisited = program.add_set_var(object_type=node, target=list(stops))
    here = program.add_element_var(object_type=node, target=0)
    now = program.add_int_resource_var(target=0, less_is_better=True)
    times = program.add_int_table(model.times.tolist())
    costs = program.add_int_table(model.costs.tolist())
    shortest = program.add_int_table(model.shortest_times().tolist())

    for stop in stops:
        arrival = now + times[here, stop]
        visit = dp.Transition(
            name=str(stop),
            cost=costs[here, stop] + dp.IntExpr.state_cost(),
            preconditions=[unvisited.contains(stop), arrival <= model.closes[stop]],
            effects=[
                (unvisited, unvisited.remove(stop)),
                (here, stop),
                (now, dp.max(arrival, model.opens[stop])),
            ],
        )
        program.add_transition(visit)
        in_reach = now + shortest[here, stop] <= model.closes[stop]
        program.add_state_constr(~unvisited.contains(stop) | in_reach)
    home_in_time = now + times[here, 0] <= model.closes[0]
    program.add_base_case([unvisited.is_empty(), home_in_time], cost=costs[here, 0])

    # Each node still to be entered, or left, costs at least its cheapest usable arc.
    usable_costs = np.where(model.usable_arcs(), model.costs, model.costs.max())
    cheapest_in = program.add_int_table(usable_costs.min(axis=0).tolist())
    cheapest_out = program.add_int_table(usable_costs.min(axis=1).tolist())
    program.add_dual_bound(cheapest_in[unvisited] + cheapest_in[0])
    program.add_dual_bound(cheapest_out[unvisited] + cheapest_out[here])

    def search() -> Answer:
        # The solver's clock starts when it is made.
        solution = dp.CABS(program, time_limit=limit, quiet=True, threads=1).search()
        if solution.cost is None:
            return Answer(None)
        return Answer([int(visit.name) for visit in solution.transitions], solution.is_optimal)

    return search
