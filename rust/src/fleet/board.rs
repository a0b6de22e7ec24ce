//! The board of a fleet's solve, and the only ways to put a plan or a bound on it.

use std::sync::Arc;

use super::{Fleet, Plan, Route, Score};
use crate::search::{Answer, Board, Budget, Observer, Search};

/// A [`Board`] that always holds a plan, which may be partial.
pub struct PlanBoard<'a> {
    fleet: &'a Fleet,
    pub shared: Arc<Board>,
}

impl<'a> PlanBoard<'a> {
    /// A board with the plan that serves nothing.
    pub fn new(fleet: &'a Fleet) -> Self {
        let board = Self { fleet, shared: Arc::default() };
        board.offer(&[]);
        board
    }

    /// A thread's meter of work, which tells `observer` what is new here.
    pub fn search<'s>(&'s self, budget: Budget, observer: &'s mut dyn Observer) -> Search<'s> {
        let Fleet { day, ceiling, .. } = self.fleet;
        Search::of_fleet((&day.plain, *ceiling), self.shared.clone(), budget, observer)
    }

    fn answer(&self) -> Arc<Answer> {
        self.shared.news().best.unwrap_or_default()
    }

    /// The best plan.
    pub fn best(&self) -> Plan {
        let answer = self.answer();
        let paths = answer.tour.split(|&node| node == 0).skip(1);
        let route = |(&kind, path): (&usize, &[usize])| {
            self.fleet.route(kind, path[1..path.len() - 1].iter().copied())
        };
        Plan { routes: answer.kinds.iter().zip(paths).map(route).collect(), score: answer.score }
    }

    /// Its score.
    pub fn score(&self) -> Score {
        self.answer().score
    }

    /// The number of its routes.
    pub fn route_count(&self) -> usize {
        self.answer().kinds.len()
    }

    /// No complete plan is better than this.
    pub fn lower_bound(&self) -> i64 {
        self.shared.news().lower_bound
    }

    /// Whether it is proved that no plan is complete.
    pub fn is_infeasible(&self) -> bool {
        self.lower_bound() > self.fleet.ceiling
    }

    /// Evaluates routes afresh, and keeps them if they are the best plan so far.
    pub fn offer(&self, routes: &[Route]) {
        let (fleet, score) = (self.fleet, self.fleet.score(routes));
        debug_assert!(score.is_some(), "a plan breaks a rule");
        let Some(score) = score else { return };
        self.shared.post(score, || Answer {
            score,
            tour: routes.iter().flat_map(|own| [0].into_iter().chain(fleet.path(own))).collect(),
            kinds: routes.iter().map(|route| route.kind).collect(),
            own_value: score.complete().and_then(|_| fleet.own_value(routes, score.value)),
        });
    }

    /// Takes a bound on every complete plan.
    pub fn raise_bound(&self, bound: i64) {
        self.shared.raise_bound(bound);
    }
}
