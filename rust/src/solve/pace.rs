//! Decides how much of each turn the local search gets.

use crate::improve::LocalSearch;
use crate::search::{Search, Stop};

/// Until this much work is done an early proof is likely, and the search gets little.
const EARLY: (u64, f64) = (6_000_000, 0.18);
/// Its share until there is a tour, with rivals and without.
const SEEKING: (f64, f64) = (4.0, 10.0);
/// Its share while it is improving, the same where windows are wide, and once it is sated.
const EAGER: f64 = 2.0;
const EAGER_ON_WIDE: f64 = 7.0;
const SATED: f64 = 0.08;
/// It is sated after this many times the work up to its last improvement, plus a fixed amount,
/// plus an amount for each node.
const APPETITE: (u64, u64, u64) = (2, 16_000_000, 20_000);

/// The local search's record.
#[derive(Default)]
pub struct Pace {
    /// Its work so far, and up to its last improvement.
    spent: u64,
    needed: u64,
}

/// What else is looking for better tours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rivals {
    /// Nothing that is likely to find them.
    None,
    /// Beams, once the slow work on wide windows has given them a guide.
    LateBeams,
    /// Beams, soon.
    Beams,
    /// Other threads.
    Threads,
}

impl Pace {
    /// Runs the local search for its share of `effort`.
    pub fn run(
        &mut self,
        local: &mut LocalSearch,
        effort: u64,
        rivals: Rivals,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let (cutoff, before) = (search.cutoff(), search.budget.work());
        let appetite =
            APPETITE.0 * self.needed + APPETITE.1 + APPETITE.2 * search.problem.size() as u64;
        if search.best().is_none() {
            let share = if rivals == Rivals::None { SEEKING.1 } else { SEEKING.0 };
            local.seek((share * effort as f64) as u64, search)?;
        }
        let share = match rivals {
            _ if search.best().is_none() => 0.0,
            Rivals::LateBeams if before > EARLY.0 / 4 && self.spent < appetite => EAGER_ON_WIDE,
            _ if before < EARLY.0 => EARLY.1,
            Rivals::None => EAGER,
            Rivals::Beams if self.spent < appetite => EAGER,
            _ => SATED,
        };
        local.run((share * effort as f64) as u64, search)?;
        self.spent += search.budget.work() - before;
        if search.cutoff() < cutoff {
            self.needed = self.spent;
        }
        Ok(())
    }
}
