//! The only ways in which the clock steers the solve of a fleet.
//!
//! Annealing gives a poor plan unless it cools to the end, so a round that the time limit would cut
//! short cools by the clock instead. From then on another run may go another way. The budget notes
//! that, and a solve that then reaches its gap gives the time limit as the reason why it ended.

use std::time::Duration;

use super::Fleet;
use crate::search::Budget;
use crate::tuning::TUNING;

/// How long a round of annealing lasts.
#[derive(Clone, Copy, Debug)]
pub enum Span {
    /// So much work.
    Work(u64),
    /// So much work, unless half of the time limit has gone and the rest is too short for it.
    Timely(u64),
    /// Nearly all the time that is left.
    Rest,
}

/// The work that fits before the time limit, at the pace so far.
pub fn work_in_time_left(budget: &Budget) -> f64 {
    let (tuning, work) = (&TUNING.rounds, budget.work() as f64);
    let pace = (work + 5e6) / (budget.elapsed().as_secs_f64() + 0.01);
    let pace = if work < tuning.measured { pace.max(tuning.slowest) } else { pace };
    budget.time_left().map_or(f64::INFINITY, |left| pace * left.as_secs_f64())
}

/// The time to keep back for making the schedules of a plan with so many `routes`, and for saying why
/// it leaves out stops. Each schedule has a place for every node.
pub fn reporting_time(fleet: &Fleet, routes: usize) -> Duration {
    let (tuning, stops) = (&TUNING.report, fleet.stops.len());
    let nanos = routes * (tuning.route + tuning.place * stops)
        + stops * (tuning.stop + tuning.reason * fleet.kinds.len());
    let busiest = (0..fleet.kinds.len()).max_by_key(|&k| fleet.kinds[k].vehicle.breaks.len());
    let timetables = busiest.map(|kind| fleet.costing(kind).timetable_time(stops));
    Duration::from_nanos(nanos as u64) + timetables.unwrap_or_default()
}

/// Cuts a round into equal stretches, each for one temperature.
pub struct Stretches {
    span: Span,
    /// The work done before the round, and at which the present stretch ends.
    first_work: u64,
    last_work: u64,
    /// Once the clock has taken over: when the present stretch ends, and when the round does.
    ends: Option<(Duration, Duration)>,
}

impl Stretches {
    pub const COUNT: u32 = 100;

    pub fn new(span: Span, budget: &Budget) -> Self {
        Self { span, first_work: budget.work(), last_work: budget.work(), ends: None }
    }

    /// Begins a stretch, counted from 1. Returns the part of the round that is done at its end.
    pub fn begin(&mut self, stretch: u32, budget: &mut Budget) -> f64 {
        let part = f64::from(stretch) / f64::from(Self::COUNT);
        let (now, left) = (budget.elapsed(), budget.time_left().unwrap_or(Duration::MAX));
        let is_by_clock = match self.span {
            Span::Work(_) => false,
            Span::Timely(all) => {
                let to_do = (self.first_work + all).saturating_sub(budget.work());
                left < now && work_in_time_left(budget) * TUNING.rounds.last < to_do as f64
            }
            Span::Rest => true,
        };
        if let Span::Work(all) | Span::Timely(all) = self.span {
            self.last_work = self.first_work + (all as f64 * part) as u64;
        }
        if self.ends.is_none() && is_by_clock {
            budget.is_steered = true;
            self.ends = Some((now, now.saturating_add(left.mul_f64(TUNING.rounds.last))));
        }
        if let Some((own, round)) = &mut self.ends {
            *own += round.saturating_sub(*own) / (Self::COUNT + 1 - stretch);
        }
        part
    }

    /// Whether the present stretch is over.
    pub fn is_over(&self, budget: &Budget) -> bool {
        match self.ends {
            Some((end, _)) => budget.elapsed() >= end,
            None => budget.work() >= self.last_work,
        }
    }
}
