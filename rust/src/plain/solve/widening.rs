//! Chooses the direction and the width of a region's beams.

use crate::model::Objective;
use crate::plain::exact::STATE_WORK;
use crate::plain::preprocess::Direction;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A beam, and how near it came to a proof.
#[derive(Clone, Copy)]
struct Attempt {
    direction: Direction,
    width: usize,
    slack: f64,
    work: f64,
}

/// Saves up effort until a beam is worth running.
#[derive(Clone, Default)]
pub struct Widening {
    /// The effort saved.
    pub credit: u64,
    /// The widest beam on the current bounds.
    last: Option<Attempt>,
}

impl Widening {
    /// Forgets the beams so far, because the bounds have changed.
    pub fn reset(&mut self) {
        self.last = None;
    }

    /// Whether no beam has run on the current bounds.
    pub fn is_fresh(&self) -> bool {
        self.last.is_none()
    }

    /// Spends the credit, and more while a proof looks near. `beam` runs one and returns its slack
    /// (see `exact::Report`), or `None` once there is nothing left to search.
    pub fn run(
        &mut self,
        search: &mut Search,
        mut beam: impl FnMut(Direction, usize, &mut Search) -> Result<Option<f64>, Halt>,
    ) -> Result<(), Halt> {
        if self.last.is_some_and(|last| (self.credit as f64) < 3.0 * last.work) {
            return Ok(());
        }
        let (credit, start) =
            (std::mem::take(&mut self.credit) as f64, search.budget.work() as f64);
        // With no tour yet, a beam that dies early says nothing of the work of one that gets through.
        let least_work =
            if search.best().is_none() { STATE_WORK * search.problem.size() as u64 } else { 0 };
        let mut attempt = |direction, width, search: &mut Search| {
            let before = search.budget.work();
            let slack = beam(direction, width, search)?;
            Ok(slack.map(|slack| Attempt {
                direction,
                width,
                slack,
                work: (search.budget.work() - before + 1).max(least_work * width as u64) as f64,
            }))
        };
        if self.last.is_none() {
            // The end that reveals more of the gap to a narrow beam is the better one to start from.
            let effort = TUNING.beam.probe * credit;
            let width = (effort / (STATE_WORK * search.problem.size() as u64) as f64) as usize + 2;
            let cutoff = search.cutoff();
            let Some(forward) = attempt(Direction::Forward, width, search)? else { return Ok(()) };
            let Some(backward) = attempt(Direction::Backward, width, search)? else {
                return Ok(());
            };
            // Under makespan and duration a narrow backward beam mostly dies of its own choices.
            let handicap = if search.minimising() == Objective::Travel { 1.0 } else { 2.0 };
            let backward_wins =
                handicap * backward.slack < forward.slack - (cutoff - search.cutoff()) as f64;
            self.last = Some(if backward_wins { backward } else { forward });
        }
        let mut promising = false;
        while let Some(last) = self.last {
            let affordable = (start + credit - search.budget.work() as f64) / last.work;
            if !promising && affordable < 2.0 {
                break;
            }
            let growth = affordable
                .clamp(if promising { TUNING.beam.growth / 2.0 } else { 0.0 }, TUNING.beam.growth);
            let width = ((growth * last.width as f64) as usize).min(search.budget.memory / 64 + 2);
            let Some(next) = attempt(last.direction, width, search)? else { break };
            // The slack falls about as the logarithm of the work rises.
            let steps = (next.slack / (last.slack - next.slack).max(1e-9)).max(1.0);
            let forecast = next.work * (next.work / last.work).max(1.2).powf(steps);
            promising = search.budget.work() as f64 + forecast < (1.0 + TUNING.beam.near) * start;
            self.last = Some(next);
            if next.width <= last.width {
                // Memory allows no wider beam on these bounds.
                self.last = Some(Attempt { work: f64::INFINITY, ..next });
                break;
            }
        }
        Ok(())
    }
}
