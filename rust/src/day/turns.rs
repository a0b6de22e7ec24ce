//! Who runs when on a day: the local search, the three bounds and the beam take turns.

use super::bound::{Bounder, Completion, PeriodBound, PlainBound};
use super::exact::{self, Beam};
use super::reach::Reach;
use super::search::Annealer;
use crate::plain::solve::{Race, Settings};
use crate::route::Costing;
use crate::search::{Bound, Goal, Halt, Inbox, Search, Streak, Turn};
use crate::tuning::TUNING;

/// A solve between two stages.
pub struct Turns<'a> {
    costing: Costing<'a>,
    reach: &'a Reach,
    pub local: Annealer<'a>,
    bounder: Bounder<'a>,
    completion: Completion,
    relaxed: PlainBound,
    periods: PeriodBound,
    race: Race,
    /// The best bound that the ng-routes and the beams have given.
    routes_bound: Option<i64>,
    turn: Turn,
    streak: Streak,
    /// The last beam's work for each unit of width, and the widest that memory allows.
    beam_work: f64,
    widest: usize,
}

impl<'a> Turns<'a> {
    pub fn new(
        costing: Costing<'a>,
        reach: &'a Reach,
        settings: &Settings,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let n = costing.day.plain.size();
        let completion = Completion::simple(costing, search)?;
        let path = settings.initial_tour.clone().unwrap_or_else(|| vec![0, n - 1]);
        Ok(Self {
            costing,
            reach,
            local: Annealer::new(costing, reach, &path, settings.seed, search)?,
            bounder: Bounder::new(costing, reach, &completion),
            completion,
            relaxed: PlainBound::new(settings.seed),
            periods: PeriodBound::default(),
            race: Race::default(),
            routes_bound: None,
            turn: first_turn(costing),
            streak: Streak::default(),
            beam_work: (30 * n * n) as f64,
            widest: search.budget.memory / (1000 + n),
        })
    }

    /// Builds a first tour, and tries the bare programme, which is all that small days need.
    pub fn prepare(&mut self, search: &mut Search) -> Result<(), Halt> {
        self.stage("prepare", None, search, |turns, search| {
            turns.local.fill(true, search)?;
            search.raise_bound(turns.completion.value(turns.completion.duals.total))?;
            turns.exhaust(search)
        })
    }

    /// After a proof, looks for less travel at the same value.
    pub fn break_ties(&mut self, search: &mut Search) -> Result<(), Halt> {
        self.local.break_ties(search);
        self.relaxed = PlainBound::new(self.relaxed.seed);
        self.turn.length = first_turn(self.costing).length;
        self.exhaust(search)?;
        self.run(None, search)
    }

    fn exhaust(&mut self, search: &mut Search) -> Result<(), Halt> {
        let beam = Beam { width: usize::MAX, is_hasty: false };
        let all = |search: &mut Search| {
            exact::run(self.costing, self.reach, &self.completion, beam, search)
        };
        let bound = search.within(TUNING.days.outright, all)?;
        settle(bound.unwrap_or_default(), search)
    }

    /// The main loop. With an `inbox`, other threads do most of the local search.
    pub fn run(&mut self, mut inbox: Option<&mut Inbox>, search: &mut Search) -> Result<(), Halt> {
        let tuning = &TUNING.days;
        loop {
            search.charge(1000)?;
            let is_paying = search.best().is_none() || self.streak.is_improving(tuning.persistence);
            // By then the tour and the multipliers are good, and only a beam can finish the proof.
            let late = if search.budget.work() > tuning.long { tuning.late } else { 1.0 };
            let share =
                if is_paying && inbox.is_none() { tuning.improving } else { tuning.idle / late };
            let share = if self.race.is_branching() {
                share * TUNING.shares.beside_branching
            } else {
                share
            };
            let turn = self.turn;
            let part = move |share: f64| turn.part(share);
            self.stage("local search", inbox.as_deref_mut(), search, |turns, search| {
                let cutoff = search.cutoff();
                turns.local.run(part(share), search)?;
                turns.streak.record(part(share), search.cutoff() < cutoff);
                Ok(())
            })?;
            self.stage("plain relaxation", inbox.as_deref_mut(), search, |turns, search| {
                if let Some(tour) =
                    turns.relaxed.run(turns.costing, part(tuning.relaxed), search)?
                    && !search.offer(&tour)?
                {
                    turns.local.borrow(&tour, search)?;
                }
                Ok(())
            })?;
            let (mut routes, mut before) = (1.0, 0);
            if search.goal != Goal::TieBreak {
                self.stage("branch and cut", inbox.as_deref_mut(), search, Self::branch_and_cut)?;
                routes = self.race.routes_share();
                before = search.budget.work();
                self.stage("ng-routes", inbox.as_deref_mut(), search, |turns, search| {
                    if let Some(completion) =
                        turns.bounder.run(part(routes * tuning.routes / late), search)?
                    {
                        turns.routes_bound = turns.routes_bound.max(Some(turns.bounder.bound));
                        turns.completion = completion;
                        turns.local.explore(
                            &turns.bounder.route,
                            part(routes * tuning.exploring),
                            search,
                        )?;
                    }
                    Ok(())
                })?;
            }
            self.stage("beam", inbox.as_deref_mut(), search, |turns, search| {
                turns.beam(part(routes * tuning.beam * late), search)
            })?;
            // Branch and cut gets its try whatever the routes have given, so their bound counts only
            // once it has begun.
            self.race.note_routes(
                search.budget.work() - before,
                self.periods.branching().and(self.routes_bound),
            );
            self.turn = turn.next(tuning.turn_growth);
        }
    }

    fn branch_and_cut(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (costing, before) = (self.costing, search.budget.work());
        let terrain = self.periods.terrain(costing, self.reach.arcs(&costing.day.plain), search);
        self.race.choose(terrain, self.periods.branching(), search);
        let work = self.race.grant_branching(self.turn);
        if work > 0 {
            self.periods.run(costing, self.reach, work, search)?;
            if let Some(order) = self.periods.guess() {
                self.local.explore(
                    &order,
                    (TUNING.shares.exploring * work as f64) as u64,
                    search,
                )?;
            }
            self.race.note_branching(work, search.budget.work() - before, self.periods.branching());
        }
        Ok(())
    }

    fn beam(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        let width = ((work as f64 / self.beam_work) as usize).min(self.widest);
        if width == 0 {
            return Ok(());
        }
        let beam =
            Beam { width, is_hasty: search.best().is_none() && self.turn.number.is_multiple_of(2) };
        let before = search.budget.work();
        let run = |search: &mut Search| {
            exact::run(self.costing, self.reach, &self.completion, beam, search)
        };
        let bound = search.within(3 * work, run)?;
        self.beam_work = (search.budget.work() - before + 1) as f64 / width as f64;
        self.routes_bound = self.routes_bound.max(bound.map(Bound::value));
        if bound == Some(Bound::Unknown) {
            self.widest = width / 2;
        }
        settle(bound.unwrap_or_default(), search)
    }

    /// Runs and traces a stage. Other threads' tours come in only after one.
    fn stage(
        &mut self,
        name: &'static str,
        inbox: Option<&mut Inbox>,
        search: &mut Search,
        stage: impl FnOnce(&mut Self, &mut Search) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let before = search.budget.work();
        let outcome =
            stage(self, search).and_then(|()| inbox.map_or(Ok(()), |inbox| inbox.deliver(search)));
        let plain = &self.costing.day.plain;
        let turn = if name == "prepare" { 0 } else { self.turn.number };
        outcome.and(search.trace(turn, name, before, || self.reach.arcs(plain)))
    }
}

fn first_turn(costing: Costing) -> Turn {
    Turn::first(TUNING.days.first * costing.day.plain.size() as u64)
}

/// Takes a beam's bound, which is on the value. Among ties it only counts if there are none left.
fn settle(bound: Bound, search: &mut Search) -> Result<(), Halt> {
    match bound {
        Bound::AtLeast(_) if search.goal == Goal::TieBreak => Ok(()),
        _ => search.raise_bound(bound.value()),
    }
}
