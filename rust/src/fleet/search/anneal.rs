//! Ruin and recreate under simulated annealing.

use std::cmp::Reverse;

use super::Recombiner;
use super::draft::Draft;
use super::insert::Inserter;
use super::ruin::Ruin;
use super::tour::Tour;
use crate::fleet::board::PlanBoard;
use crate::fleet::pace::{Span, Stretches};
use crate::fleet::{Fleet, Plan, Reason, Score};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// One thread's search for better plans.
pub struct Annealer<'a> {
    fleet: &'a Fleet,
    ruin: Ruin,
    inserter: Inserter,
    /// For each stop, how hard it has been to fit in.
    absences: Vec<u64>,
    /// The stops that the draft leaves out and may not.
    missing: Vec<usize>,
    pub recombiner: Recombiner<'a>,
    /// The routes of a plan up to this value go to the recombiner.
    good: i64,
    /// What serving each optional stop saves in skip penalties. The first round works them out.
    prizes: Vec<i64>,
    /// Half the steps leave out each optional stop with a prize under this, to make room.
    least_prize: i64,
}

impl<'a> Annealer<'a> {
    /// The routes that it has seen may take `memory` bytes.
    pub fn new(fleet: &'a Fleet, seed: u64, memory: usize) -> Self {
        Self {
            recombiner: Recombiner::new(fleet, memory),
            good: 0,
            prizes: Vec::new(),
            least_prize: 0,
            fleet,
            ruin: Ruin::default(),
            inserter: Inserter::new(seed, TUNING.fleet.blink),
            absences: vec![0; fleet.day.plain.size()],
            missing: Vec::new(),
        }
    }

    /// Heats the board's plan to `heat` mean arcs, and cools it evenly over `span`. However it ends,
    /// the board has its best.
    pub fn round(
        &mut self,
        span: Span,
        heat: f64,
        board: &PlanBoard,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let mut best = board.best();
        let outcome = self.cool(span, heat, &mut best, board, search);
        if best.score < board.score() {
            board.offer(&best.routes);
        }
        outcome
    }

    fn cool(
        &mut self,
        span: Span,
        heat: f64,
        best: &mut Plan,
        board: &PlanBoard,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (fleet, tuning) = (self.fleet, &TUNING.fleet);
        for node in self.prizes.len()..fleet.day.plain.size() {
            self.prizes.push(prize(fleet, node));
            let is_optional = fleet.prices.skip[node].is_some();
            search.charge(usize::from(is_optional) * 15 * fleet.kinds.len())?;
        }
        let mut stretches = Stretches::new(span, &search.budget);
        let mut draft = self.take_up(best);
        let mut next_offer = 0;
        for stretch in 1..=Stretches::COUNT {
            // Another thread is ahead.
            if stretch % 10 == 0 && board.score() < best.score {
                *best = board.best();
                draft = self.take_up(best);
            }
            let part = stretches.begin(stretch, &mut search.budget);
            let for_choosing = heat * self.scale_of_choice(best, part, &mut draft);
            let temperature = for_choosing.max(mean_arc(&draft) * heat * (1.005 - part));
            self.least_prize = (for_choosing * tuning.least_prize) as i64;
            self.good = (best.score.value as f64 * (1.0 + tuning.good)) as i64;
            while !stretches.is_over(&search.budget) {
                for _ in 0..4 {
                    self.step(&mut draft, temperature, part < 0.5, search)?;
                    if draft.score() < best.score {
                        *best = Plan { routes: draft.routes(), score: draft.score() };
                        draft.scratch.work += fleet.stops.len() + 30 * best.routes.len();
                        debug_assert_eq!(fleet.score(&best.routes), Some(best.score));
                    }
                }
                if search.budget.work() >= next_offer && best.score < board.score() {
                    board.offer(&best.routes);
                    let work = fleet.scoring_work(best.routes.len());
                    next_offer = search.budget.work() + 50 * work as u64;
                    search.charge(work)?;
                }
            }
        }
        Ok(())
    }

    /// The scale of a move that changes which stops are served, at this `part` of a round.
    ///
    /// Skip penalties may dwarf the arcs. At a temperature that suits the arcs, the search would
    /// never give up one stop to make room for a better one, so it starts from the largest prize
    /// that the `best` plan misses.
    fn scale_of_choice(&self, best: &Plan, part: f64, draft: &mut Draft) -> f64 {
        let tuning = &TUNING.fleet;
        if draft.absent.value == 0 || part > tuning.choosing {
            return 0.0;
        }
        draft.scratch.work += 2 * self.prizes.len();
        let missed = self.fleet.skipped(&best.routes).into_iter().map(|stop| self.prizes[stop]);
        let cooled = tuning.choice_cooling.powf(part / tuning.choosing);
        missed.max().unwrap_or(0) as f64 * tuning.choice_heat * cooled
    }

    /// Sometimes a stop that is not served, drawn in proportion to its prize, to ruin around.
    fn wanted_stop(&mut self, draft: &mut Draft) -> Option<usize> {
        let (stops, rng) = (&self.fleet.stops, &mut self.inserter.rng);
        if draft.absent.value == 0 || rng.f64() >= TUNING.fleet.wanted {
            return None;
        }
        draft.scratch.work += 2 * stops.len();
        let mut absent = stops.iter().copied().filter(|&stop| !draft.is_served(stop));
        let total: f64 = absent.clone().map(|stop| self.prizes[stop] as f64).sum();
        let mut left = total * rng.f64();
        absent.find(|&stop| {
            left -= self.prizes[stop] as f64;
            left < 0.0
        })
    }

    fn take_up(&mut self, plan: &Plan) -> Draft<'a> {
        let draft = Draft::new(self.fleet, &plan.routes);
        self.list_missing(&draft);
        draft
    }

    fn list_missing(&mut self, draft: &Draft) {
        let is_missing = |&&stop: &&usize| draft.fleet.is_required[stop] && !draft.is_served(stop);
        self.missing.clear();
        self.missing.extend(self.fleet.stops.iter().filter(is_missing));
    }

    /// Ruins and recreates, and keeps the result or goes back. While it `is_seeking`, a plan that
    /// leaves out easier stops is better, whatever it costs.
    fn step(
        &mut self,
        draft: &mut Draft,
        temperature: f64,
        is_seeking: bool,
        search: &mut Search,
    ) -> Result<(), Halt> {
        search.iterations += 1;
        let before = draft.score();
        let allowance = -temperature * (1.0 - self.inserter.rng.f64()).ln();
        let most = before.value.saturating_add(allowance as i64);
        let wanted = self.wanted_stop(draft);
        let is_whole = self.ruin.apply(draft, wanted, &mut self.inserter.rng)
            && self.recreate(draft, if before.missing == 0 { most } else { i64::MAX }, search)?;
        let Score { missing, value } = draft.score();
        let mut added_absences = 0;
        if is_seeking && before.missing > 0 {
            let weight = |&stop: &usize| self.absences[stop] as i64;
            let left_out = |stop: &&usize| !draft.is_served(**stop) && !self.missing.contains(stop);
            added_absences = self.ruin.removed.iter().filter(left_out).map(weight).sum::<i64>()
                - self
                    .missing
                    .iter()
                    .filter(|&&stop| draft.is_served(stop))
                    .map(weight)
                    .sum::<i64>();
            self.missing.iter().for_each(|&stop| self.absences[stop] += 1);
            draft.scratch.work += 3 * self.missing.len();
        }
        if is_whole && (missing, added_absences, value) <= (before.missing, 0, most) {
            if value <= self.good && value != before.value {
                let note = |tour: &Tour| {
                    self.recombiner.note(tour.kind, tour.stops(), &tour.reloads, tour.value)
                };
                draft.scratch.work += draft.changed().map(note).sum::<usize>();
            }
            draft.commit();
            if before.missing > 0 {
                self.list_missing(draft);
                draft.scratch.work += self.fleet.stops.len();
            }
        } else {
            draft.undo();
        }
        draft.scratch.bill(search)
    }

    /// Inserts the stops removed, and says whether that gave a plan. It gives up once the tours
    /// are worth more than `most`, as more stops seldom make them cheaper.
    fn recreate(
        &mut self,
        draft: &mut Draft,
        most: i64,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let fleet = self.fleet;
        self.order(draft);
        let rng = &mut self.inserter.rng;
        // Some stops pay only together, and some vehicles only for several stops.
        let is_eager = rng.u8(..4) == 0;
        let opened = (rng.f64() < TUNING.fleet.opening).then(|| rng.usize(..fleet.kinds.len()));
        let opened = opened.and_then(|kind| draft.spare(kind));
        if let (Some(index), Some(&stop)) = (opened, self.ruin.removed.first()) {
            self.inserter.serve(draft, stop, index..index + 1, true, search)?;
        }
        let least =
            if self.least_prize > 0 && self.inserter.rng.bool() { self.least_prize } else { 0 };
        for &stop in &self.ruin.removed {
            if self.prizes[stop] < least && !fleet.is_required[stop] {
                continue;
            }
            let is_served = draft.is_served(stop)
                || self.inserter.serve(draft, stop, 0..draft.tours.len(), is_eager, search)?;
            draft.scratch.bill(search)?;
            if draft.value > most || !is_served && fleet.is_required[stop] && most < i64::MAX {
                return Ok(false);
            }
        }
        let partners = self.ruin.removed.iter().map(|&stop| fleet.day.partners[stop].len());
        draft.scratch.work += partners.sum::<usize>() / 2;
        let is_whole = |&stop: &usize| {
            fleet.day.partners[stop].iter().all(|&other| draft.owner[other] == draft.owner[stop])
        };
        Ok(self.ruin.removed.iter().all(is_whole))
    }

    /// Puts the stops removed in one of several orders, and adds one that is missing.
    fn order(&mut self, draft: &mut Draft) {
        let (fleet, rng, stops) = (self.fleet, &mut self.inserter.rng, &mut self.ruin.removed);
        if let Some(stop) = rng.choice(&self.missing).filter(|stop| !stops.contains(stop)) {
            stops.push(*stop);
        }
        draft.scratch.work += 10 * stops.len();
        rng.shuffle(stops);
        let (plain, loads) = (&fleet.day.plain, &fleet.day.loads.dimensions);
        let vehicle = &fleet.kinds[rng.usize(..fleet.kinds.len())].vehicle;
        let away = vehicle.roads.cost.row(vehicle.start);
        match (rng.u8(..12), rng.choice(loads)) {
            (0..2, Some(of)) => stops.sort_by_key(|&stop| -of.delivery[stop] - of.pickup[stop]),
            (2..4, _) => stops.sort_by_key(|&stop| -away[stop]),
            (4, _) => stops.sort_by_key(|&stop| away[stop]),
            (5..7, _) => stops.sort_by_key(|&stop| plain.close[stop] - plain.open[stop]),
            (7, _) => stops.sort_by_key(|&stop| plain.open[stop]),
            (8, _) => stops.sort_by_key(|&stop| -plain.close[stop]),
            _ => {}
        }
        if draft.absent.value > 0 && rng.f64() < TUNING.fleet.by_prize {
            stops.sort_by_key(|&stop| (!fleet.is_required[stop], Reverse(self.prizes[stop])));
        } else if draft.absent.value > 0 && rng.bool() {
            stops.sort_by_key(|&stop| !fleet.is_required[stop]);
        }
    }
}

/// The skip penalties of an optional stop and of the other end of its shipment. It is 0 if no
/// vehicle can serve them even on a trip of their own.
fn prize(fleet: &Fleet, stop: usize) -> i64 {
    let Some(own) = fleet.prices.skip[stop].filter(|_| !fleet.is_required[stop]) else { return 0 };
    if fleet.bundle(stop).len() > 2 {
        own
    } else if fleet.reason(stop) == Reason::Room {
        own + fleet.day.partners[stop]
            .iter()
            .filter_map(|&other| fleet.prices.skip[other])
            .sum::<i64>()
    } else {
        0
    }
}

/// The scale of a move's gain: the draft's value without its fixed costs, for each of its arcs.
fn mean_arc(draft: &Draft) -> f64 {
    let used = draft.tours.iter().filter(|tour| !tour.is_idle());
    let (value, arcs) = used.fold((0, 0), |(value, arcs), tour| {
        (value + tour.value - draft.fleet.kinds[tour.kind].prices.fixed, arcs + tour.len() + 1)
    });
    value as f64 / arcs.max(1) as f64
}
