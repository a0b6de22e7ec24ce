//! Cases for testing each stage on its own, at sizes that the first dynamic programme would
//! otherwise settle before any stage is reached.

mod days;
mod fleets;
mod random;
mod reference;

use std::sync::OnceLock;

use crate::model::{Objective, Problem, Totals};
use crate::plain::preprocess::{Depth, Graph};
use crate::plain::relax::{CompletionBounds, PricingError};
use crate::search::{Budget, Halt, Incumbent, Limits, Search, Unobserved};
pub use days::{DayCase, day_cases, random_day};
pub use fleets::{FleetCase, all_orders, firm, fleet_cases, unlimited, vans};
pub use random::problem;
pub use reference::{Optimum, optimum};

/// A problem of 10 to 16 stops, with its answer.
pub struct Case {
    pub seed: u64,
    pub problem: Problem,
    pub objective: Objective,
    pub optimum: Option<Optimum>,
}

/// The cases. `TSPTW_CASES` sets how many problems there are, for longer runs.
pub fn cases() -> &'static [Case] {
    static CASES: OnceLock<Vec<Case>> = OnceLock::new();
    CASES.get_or_init(|| {
        let count = std::env::var("TSPTW_CASES").map_or(120, |count| count.parse().unwrap());
        let all = (0..count).flat_map(|seed| {
            [Objective::Travel, Objective::Makespan, Objective::Duration].map(|objective| {
                let problem = problem(seed, [10, 10, 11, 11, 12, 14, 16][seed as usize % 7]);
                Case { seed, optimum: optimum(&problem, objective), problem, objective }
            })
        });
        all.collect()
    })
}

impl Case {
    /// Runs `stage` with no incumbent, and with made-up ones just one unit and a tenth above the
    /// optimum. A rule that prunes too much then has no good heuristic to hide behind.
    pub fn under_each_incumbent(&self, mut stage: impl FnMut(&mut Search) -> Result<(), Halt>) {
        let values =
            self.optimum.iter().flat_map(|best| [best.value + 1, best.value + 1 + best.value / 10]);
        for value in values.map(Some).chain([None]) {
            let mut observer = Unobserved;
            let mut search = Search::new(
                &self.problem,
                self.objective,
                Budget::new(Limits::default()),
                &mut observer,
            );
            search.assume(value.map(|value| Incumbent {
                tour:
                    self.problem.honour_precedences(&(0..self.problem.size()).collect::<Vec<_>>()),
                totals: Totals { travel: value, makespan: value, departure: 0, lateness: 0 },
                value,
            }));
            if stage(&mut search) == Err(Halt::Proof) {
                assert_eq!(search.value(), self.value(), "a false proof on {self}");
            }
            self.check_bound(search.lower_bound(), &search);
        }
    }

    pub fn value(&self) -> Option<i64> {
        self.optimum.as_ref().map(|best| best.value)
    }

    /// The optimum, while the search has not yet found one.
    pub fn sought(&self, search: &Search) -> Option<&Optimum> {
        self.optimum.as_ref().filter(|best| best.value <= search.cutoff())
    }

    /// Checks a bound on the tours within the cutoff.
    pub fn check_bound(&self, bound: i64, search: &Search) {
        assert!(
            self.sought(search).is_none_or(|best| bound <= best.value),
            "bound {bound} on {self}"
        );
    }

    /// Checks the graph's invariant on the optimum.
    pub fn check_graph(&self, graph: &Graph, search: &Search) {
        let Some(best) = self.sought(search) else { return };
        let mut clock = best.departure;
        for (position, &node) in best.tour.iter().enumerate() {
            if let Some(&from) = best.tour[..position].last() {
                assert!(graph.arcs.get(from, node), "an optimal arc is lost on {self}");
                clock = (clock + self.problem.time.at(from, node)).max(self.problem.open[node]);
            }
            assert!(
                (graph.open[node]..=graph.close[node]).contains(&clock),
                "a window is too narrow on {self}"
            );
            let (earlier, later) = (&best.tour[..position], &best.tour[position + 1..]);
            assert!(
                graph.before.members(node).all(|other| earlier.contains(&other)),
                "a false ordering on {self}"
            );
            assert!(
                graph.after.members(node).all(|other| later.contains(&other)),
                "a false ordering on {self}"
            );
        }
    }

    /// Checks a pricing's bound and the graph that it left, and returns the bound if it has one.
    pub fn check_pricing(
        &self,
        pricing: Result<CompletionBounds, PricingError>,
        graph: &Graph,
        search: &mut Search,
    ) -> Result<Option<i64>, Halt> {
        let bound = match pricing {
            Ok(completion) => Some(completion.bound),
            Err(PricingError::Empty) => return Err(search.conclude()),
            Err(PricingError::Halted(halt)) => return Err(halt),
            Err(PricingError::Overflow) => None,
        };
        self.check_graph(graph, search);
        Ok(bound.inspect(|&bound| self.check_bound(bound, search)))
    }

    /// The graph as a stage receives it.
    pub fn graph(search: &mut Search) -> Result<Graph, Halt> {
        let mut graph = Graph::new(search)?;
        if let Some(span) = search.span_limit() {
            graph.limit_span(span);
        }
        if graph.tighten(Depth::Once, search)? { Ok(graph) } else { Err(search.conclude()) }
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "seed {}, {:?}, optimum {:?}", self.seed, self.objective, self.value())
    }
}
