//! Branch and cut on a day. The period programme sees its breaks, loads and penalties, and each
//! tour that it comes to is judged by all the rules.

use crate::day::reach::Reach;
use crate::model::{Hours, Objective};
use crate::plain::exact::Branching;
use crate::plain::preprocess::{Depth, Graph};
use crate::plain::relax::{Assignment, PeriodProgramme, Rules};
use crate::plain::solve::{Terrain, has_crowded_slots};
use crate::route::Costing;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The search, once it has begun.
#[derive(Default)]
pub enum PeriodBound {
    #[default]
    Waiting,
    Running(Box<(Graph, Branching)>),
    TooLarge,
}

impl PeriodBound {
    pub fn branching(&self) -> Option<&Branching> {
        match self {
            Self::Running(running) => Some(&running.1),
            _ => None,
        }
    }

    /// An order of the stops that is much like its latest solution.
    pub fn guess(&mut self) -> Option<Vec<usize>> {
        let Self::Running(running) = self else { return None };
        running.1.guesses.pop()
    }

    /// What speaks for and against it on this day, which has so many `arcs`.
    pub fn terrain(&self, costing: Costing, arcs: usize, search: &Search) -> Terrain {
        let plain = &costing.day.plain;
        let hulls = (0..plain.size()).map(|node| (plain.open[node], costing.windows(node).close()));
        // Labels do better on a small day, and where time is all that holds a route back.
        let is_penalty = costing.prices.objective == Objective::Penalty;
        let suits_labels = is_penalty || plain.size() <= TUNING.days.small;
        let may_begin = match self {
            // The programme sees too little of lateness for that to be all of the value.
            Self::Waiting if is_penalty => {
                costing.prices.late.iter().all(Option::is_none)
                    && (search.lower_bound() as f64) < TUNING.days.wide * search.cutoff() as f64
            }
            _ => !matches!(self, Self::TooLarge),
        };
        Terrain {
            suits_branching: !suits_labels
                && (has_crowded_slots(hulls, TUNING.days.crowd) || search.is_mostly_idle()),
            suits_beams: false,
            arcs: may_begin.then_some(arcs),
        }
    }

    /// Raises the search's bound for about `work`.
    pub fn run(
        &mut self,
        costing: Costing,
        reach: &Reach,
        work: u64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        if matches!(self, Self::Waiting) {
            let rules = Rules::of(costing);
            let Some(graph) = graph(&rules, reach, search)? else { return Err(search.conclude()) };
            let programme =
                PeriodProgramme::new(&graph, &Assignment::new(&graph, search)?, &rules, search)?;
            *self = programme.map_or(Self::TooLarge, |programme| {
                Self::Running(Box::new((graph, Branching::new(programme))))
            });
        }
        let Self::Running(running) = self else { return Ok(()) };
        running.1.run(&mut running.0, work, search)
    }
}

/// A graph that holds the day's tours within the cutoff, unless there are none.
pub fn graph(rules: &Rules, reach: &Reach, search: &mut Search) -> Result<Option<Graph>, Halt> {
    let mut graph = Graph::new(search)?;
    let mut spare = search.cutoff();
    if !rules.has_optional() {
        spare -= rules.rate.saturating_mul(Assignment::new(&graph, search)?.bound()).min(spare + 1);
    }
    for node in 1..graph.size() {
        let affordable = rules.late[node]
            .and_then(|(due, price)| Some(due.saturating_add(spare.checked_div(price)?)));
        let latest = reach.latest[node].min(affordable.unwrap_or(i64::MAX));
        if latest < reach.earliest[node] {
            (0..graph.size()).for_each(|from| graph.arcs.clear(from, node));
        }
        (graph.open[node], graph.close[node]) =
            (reach.earliest[node], latest.max(reach.earliest[node]));
    }
    if search.objective == Objective::Duration {
        graph.close[0] = reach.latest[0];
    }
    // The rules of preprocessing take it that every stop is served, and served on arrival.
    if rules.has_optional() {
        return Ok(Some(graph));
    }
    let closes = graph.close.clone();
    let has_tours = graph.tighten(Depth::Pairs, search)?;
    if rules.has_delays() {
        graph.close = closes;
    }
    Ok(has_tours.then_some(graph))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plain::solve::Settings;
    use crate::search::Unobserved;
    use crate::testing::day_cases;

    #[test]
    fn every_kind_of_row_keeps_a_best_tour_and_no_link_costs_too_much() {
        let mut counts = std::collections::BTreeMap::new();
        for case in day_cases().iter().filter(|case| case.optimum.is_some()) {
            let settings = Settings::new(case.objective);
            let tour = crate::day::solve(&case.day, &settings, &mut Unobserved).tour.unwrap();
            let best = (&tour[..], case.value().unwrap());
            case.under_each_incumbent(|search| {
                let (reach, rules) =
                    (Reach::new(case.costing(), search)?, Rules::of(case.costing()));
                let graph = graph(&rules, &reach, search)?.unwrap();
                let duals = Assignment::new(&graph, search)?;
                let mut programme = PeriodProgramme::new(&graph, &duals, &rules, search)?.unwrap();
                for _ in 0..12 {
                    let round = programme.round(&graph, search)?;
                    search.raise_bound(round.bound.value())?;
                    assert!(programme.check_tour(best, &graph, &mut counts, search)?, "{case}");
                }
                Ok(())
            });
        }
        assert!(counts.len() == 10 && counts.values().all(|&count| count > 10), "{counts:?}");
    }
}
