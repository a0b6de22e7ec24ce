//! A plain exact solver that shares no logic with the real one: every set, every last stop.

use std::collections::BTreeMap;

use crate::model::{FORBIDDEN, Objective, Problem};

/// A best tour, ties going to less travel.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub value: i64,
    pub travel: i64,
    pub tour: Vec<usize>,
    /// A departure at which the tour reaches the value.
    pub departure: i64,
}

#[derive(Clone)]
struct Path {
    nodes: Vec<usize>,
    earliest: i64,
    travel: i64,
    /// Driving and service, without waiting.
    busy: i64,
    last_departure: i64,
}

pub fn optimum(problem: &Problem, objective: Objective) -> Option<Optimum> {
    let n = problem.size();
    let free = objective == Objective::Duration;
    let covers = |a: &Path, b: &Path| {
        a.earliest <= b.earliest
            && a.travel <= b.travel
            && (!free || a.busy <= b.busy && a.last_departure >= b.last_departure)
    };
    let root =
        Path { nodes: vec![0], earliest: 0, travel: 0, busy: 0, last_departure: problem.close[0] };
    let mut layer = BTreeMap::from([((1u32, 0), vec![root])]);
    for depth in 1..n {
        let mut next: BTreeMap<_, Vec<Path>> = BTreeMap::new();
        for (&(set, last), paths) in &layer {
            for to in (1..n).filter(|&to| set >> to & 1 == 0 && (to == n - 1) == (depth == n - 1)) {
                let leg = problem.time.at(last, to);
                if leg == FORBIDDEN
                    || problem.predecessors[to].iter().any(|&before| set >> before & 1 == 0)
                {
                    continue;
                }
                for path in paths {
                    let earliest = (path.earliest + leg).max(problem.open[to]);
                    if (1..n).any(|stop| set >> stop & 1 == 0 && earliest > problem.close[stop]) {
                        continue;
                    }
                    let busy = path.busy + leg;
                    let last_departure = path.last_departure.min(problem.close[to] - busy);
                    let mut longer = Path {
                        nodes: Vec::new(),
                        earliest,
                        travel: path.travel + problem.cost.at(last, to),
                        busy,
                        last_departure,
                    };
                    let rivals = next.entry((set | 1 << to, to)).or_default();
                    if !rivals.iter().any(|rival| covers(rival, &longer)) {
                        rivals.retain(|rival| !covers(&longer, rival));
                        longer.nodes = [&path.nodes[..], &[to]].concat();
                        rivals.push(longer);
                    }
                }
            }
        }
        layer = next;
    }
    let tours = layer.into_values().flatten().map(|path| {
        let departure = if free { path.last_departure.min(path.earliest - path.busy) } else { 0 };
        let value =
            if objective == Objective::Travel { path.travel } else { path.earliest - departure };
        Optimum { value, travel: path.travel, tour: path.nodes, departure }
    });
    tours.min_by_key(|optimum| (optimum.value, optimum.travel))
}
