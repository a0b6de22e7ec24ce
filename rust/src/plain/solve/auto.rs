//! The default method: local search, relaxations and exact search take turns, each turn longer.

use super::Settings;
use super::parallel::{self, Lead};
use super::parts::Parts;
use super::prepare::refine_reach;
use super::region::{Region, Stage};
use super::scheduler::{Scheduler, first_turn};
use crate::model::{Objective, Problem};
use crate::plain::exact::Branching;
use crate::plain::improve::{LocalSearch, Neighbours};
use crate::plain::preprocess::{Depth, Direction, Graph};
use crate::plain::relax::{Assignment, PeriodProgramme, Rules};
use crate::search::{Account, Bound, Goal, Halt, Search};
use crate::tuning::TUNING;

/// Up to this many nodes, ties are all but always settled.
const TINY: usize = 16;

/// A solve between two stages.
pub struct Turns<'a> {
    /// Between them they hold every tour within the cutoff.
    regions: Vec<Region>,
    pub local: LocalSearch<'a>,
    parts: Option<Parts<'a>>,
    /// Branch and cut sees all departures at once, so it belongs to no region.
    branching: Option<Branching>,
    /// The arcs that there were when its programme last failed to fit in memory.
    too_many_arcs: Option<usize>,
    /// The work for searching from its solutions.
    exploring: Account,
    scheduler: Scheduler,
}

/// Runs until a proof or a limit.
pub fn run(settings: &Settings, search: &mut Search) -> Result<(), Halt> {
    let before = search.budget.work();
    let turns = prepare(settings, search);
    let arcs = || turns.as_ref().map_or(0, Turns::arcs);
    search.trace(0, "prepare", before, arcs)?;
    match settings.threads {
        ..=1 => turns?.run(None, search),
        _ => parallel::run(turns?, settings, search),
    }
}

/// After a proof of makespan or duration, spends a little more on the least travel at that value.
pub fn break_ties(seed: u64, search: &mut Search) {
    search.goal = Goal::TieBreak;
    let initial_tour = search.best().map(|best| best.tour.clone());
    let settings = Settings { seed, initial_tour, ..Settings::new(search.objective) };
    let is_tiny = search.problem.size() <= TINY;
    let work = if is_tiny { TUNING.efforts.tiny_ties } else { TUNING.efforts.ties };
    // However this ends, the incumbent stays optimal.
    let _ = search.within(work + search.budget.work() / 8, |search| run(&settings, search));
    search.goal = Goal::Objective;
}

/// Looks for any tour of another problem. `None` is a proof that there is none.
pub fn any_tour(problem: &Problem, search: &mut Search) -> Result<Option<Vec<usize>>, Halt> {
    search.nested(problem, |search| match run(&Settings::new(search.objective), search) {
        Ok(()) | Err(Halt::Proof) => Ok(search.best().map(|best| best.tour.clone())),
        Err(halt) => Err(halt),
    })
}

/// Preprocesses, and tries the plain dynamic programme, which is all that easy instances need.
pub fn prepare<'a>(settings: &Settings, search: &mut Search<'a>) -> Result<Turns<'a>, Halt> {
    let mut graph = Graph::new(search)?;
    if let Some(span) = search.span_limit().filter(|_| search.goal == Goal::TieBreak) {
        graph.limit_span(span);
    }
    refine_reach(&mut graph, first_turn(search) / 4, search)?;
    if !graph.tighten(Depth::Once, search)? {
        return Err(search.conclude());
    }
    let duals = Assignment::new(&graph, search)?;
    let windows = graph.windows();
    let mut region = Region::new(graph, duals);
    search.raise_bound(region.bound.value())?;
    region.solve_outright(TUNING.beam.first_width, 2 * first_turn(search), search)?;
    search.raise_bound(region.bound.value())?;

    let neighbours = Neighbours::nearest(&region.graph, search)?;
    let tour = settings.initial_tour.clone().unwrap_or_else(|| {
        let end = search.problem.end();
        let mut tour: Vec<_> = (0..=end).collect();
        tour[1..end].sort_by_key(|&node| windows[node].0 + windows[node].1);
        search.problem.honour_precedences(&tour)
    });
    let mut local = LocalSearch::new(&tour, windows, neighbours, settings.seed, search);
    if settings.initial_tour.is_none() {
        local.place_free_stops(search)?;
    }
    Ok(Turns {
        regions: vec![region],
        local,
        parts: None,
        branching: None,
        too_many_arcs: None,
        exploring: Account::default(),
        scheduler: Scheduler::new(settings.threads > 1, search),
    })
}

impl<'a> Turns<'a> {
    /// The main loop. With a `lead`, other threads do most of the local search and the beams.
    pub fn run(mut self, mut lead: Option<&mut Lead>, search: &mut Search<'a>) -> Result<(), Halt> {
        let mut repeated = false;
        loop {
            search.charge(1000)?;
            self.search_locally(search)?;
            self.refute_parts(search)?;
            self.split_departures(search);
            let cutoff = search.cutoff();
            self.each(Stage::Tighten, &mut lead, search)?;
            self.each(Stage::Bottleneck(Direction::Backward), &mut lead, search)?;
            self.each(Stage::Bottleneck(Direction::Forward), &mut lead, search)?;
            let extremes = self.regions.iter().map(Region::extremes);
            self.local.extremes = extremes.fold((0, i64::MAX), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            // A shorter route means tighter windows, and those may settle it before any relaxation.
            repeated = search.cutoff() < cutoff && !repeated;
            if repeated {
                continue;
            }
            let may_branch = self.too_many_arcs.is_none_or(|arcs| 4 * self.arcs() < 3 * arcs);
            let terrain = Scheduler::terrain(&self.regions[0], may_branch, search);
            self.scheduler.race.choose(terrain, self.branching.as_ref(), search);
            self.each(Stage::Tree, &mut lead, search)?;
            self.branch_and_cut(&mut lead, search)?;
            let before = search.budget.work();
            self.each(Stage::Routes, &mut lead, search)?;
            if let Some(lead) = lead.as_ref().filter(|_| self.scheduler.shares_beams(search)) {
                lead.share(&self.regions[0]);
            }
            self.each(Stage::Beam, &mut lead, search)?;
            let bound = self.regions.iter().map(Region::routes_result).min().flatten();
            self.scheduler.race.note_routes(search.budget.work() - before, bound);
            self.scheduler.next_turn();
        }
    }

    fn search_locally(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (cutoff, before) = (search.cutoff(), search.budget.work());
        let mut run = || {
            if search.best().is_none() {
                self.local.seek(self.scheduler.seeking(), search)?;
            }
            if search.best().is_some() {
                self.local.run(self.scheduler.improving(search), search)?;
            }
            Ok(())
        };
        let outcome = run();
        self.scheduler.streak.record(search.budget.work() - before, search.cutoff() < cutoff);
        outcome
            .and(search.trace(self.scheduler.turn.number, "local search", before, || self.arcs()))
    }

    /// While there is no tour, looks for a part of the day that is impossible on its own.
    fn refute_parts(&mut self, search: &mut Search<'a>) -> Result<(), Halt> {
        if search.best().is_some() || search.goal != Goal::Objective {
            return Ok(());
        }
        let before = search.budget.work();
        let parts = match &mut self.parts {
            Some(parts) => parts,
            empty => empty.insert(Parts::new(search)?),
        };
        search.impossible_part = parts.refute(self.scheduler.parts(), search)?;
        let outcome =
            search.impossible_part.is_none().then_some(()).ok_or_else(|| search.conclude());
        outcome.and(search.trace(self.scheduler.turn.number, "parts", before, || self.arcs()))
    }

    /// Under duration, a shorter route either leaves later than the incumbent or ends sooner.
    fn split_departures(&mut self, search: &Search) {
        if let Some(best) = search.best().filter(|_| search.minimising() == Objective::Duration) {
            let later =
                self.regions.iter_mut().find_map(|region| region.split(best.totals.departure));
            self.regions.extend(later);
        }
    }

    /// Works on the period programme, over all regions together.
    fn branch_and_cut(
        &mut self,
        lead: &mut Option<&mut Lead>,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (before, work) =
            (search.budget.work(), self.scheduler.race.grant_branching(self.scheduler.turn));
        if work == 0 {
            return Ok(());
        }
        let mut run = || {
            let mut hull = self.regions[0].graph.clone();
            self.regions[1..].iter().for_each(|region| hull.unite(&region.graph));
            if self.branching.is_none() {
                let programme = PeriodProgramme::new(
                    &hull,
                    &self.regions[0].duals,
                    &Rules::plain(hull.size()),
                    search,
                )?;
                self.too_many_arcs = programme.is_none().then(|| self.arcs());
                self.branching = programme.map(Branching::new);
            }
            let Some(branching) = &mut self.branching else { return Ok(()) };
            branching.run(&mut hull, work, search)?;
            self.exploring.grant((TUNING.shares.exploring * work as f64) as u64);
            while self.exploring.available() > 0
                && let Some(order) = branching.guesses.pop()
            {
                let before = search.budget.work();
                self.local.explore(&order, search)?;
                self.exploring.spend(search.budget.work() - before);
            }
            self.regions.iter_mut().for_each(|region| region.learn(&hull, branching));
            self.publish(lead, search)
        };
        let outcome = run();
        self.scheduler.race.note_branching(
            work,
            search.budget.work() - before,
            self.branching.as_ref(),
        );
        outcome
            .and(search.trace(self.scheduler.turn.number, "branch and cut", before, || self.arcs()))
    }

    /// Drops the closed regions and publishes the least bound of the rest. With none left, that is
    /// the proof. Other threads' tours come in only here, between two stages.
    fn publish(&mut self, lead: &mut Option<&mut Lead>, search: &mut Search) -> Result<(), Halt> {
        if let Some(lead) = lead {
            lead.inbox.deliver(search)?;
        }
        self.regions.retain(|region| !region.is_closed(search));
        let bound = self.regions.iter().map(|region| region.bound).min();
        search.raise_bound(bound.unwrap_or(Bound::Exhausted).value())
    }

    /// Runs a stage on every region.
    fn each(
        &mut self,
        stage: Stage,
        lead: &mut Option<&mut Lead>,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (before, count) = (search.budget.work(), self.regions.len());
        let mut run = || {
            for region in &mut self.regions {
                let work = self.scheduler.share(stage, region, count, search);
                if let Some((part, departure)) = region.run(stage, work, search)? {
                    self.local.restart_from(&part, departure, work / 2, search)?;
                }
            }
            self.publish(lead, search)
        };
        let outcome = run();
        outcome.and(search.trace(self.scheduler.turn.number, stage.name(), before, || self.arcs()))
    }

    /// The arcs left in the largest region.
    fn arcs(&self) -> usize {
        self.regions.iter().map(|region| region.graph.arcs.count()).max().unwrap_or(0)
    }
}
