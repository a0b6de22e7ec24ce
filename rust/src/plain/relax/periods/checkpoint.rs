//! Leaving a subproblem, and coming back to it.

use super::model::Outline;
use super::rows::Row;
use super::{Decision, PeriodProgramme};
use crate::model::ones;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The programme as it stood when a subproblem was left. Its parts start from there.
#[derive(Debug)]
pub struct Checkpoint {
    outline: Outline,
    live: Vec<u64>,
    /// The memory that it holds.
    pub bytes: usize,
}

impl PeriodProgramme {
    /// The programme as it stands right after a round that gave a bound.
    pub fn checkpoint(&mut self, search: &mut Search) -> Result<Checkpoint, Halt> {
        let most = ((TUNING.periods.columns - 1.0) * self.model.lp.rhs.len() as f64) as usize;
        if self.reduced.len() > most {
            self.reduced.select_nth_unstable_by(most, |a, b| a.0.total_cmp(&b.0));
        }
        search.charge(8 * self.reduced.len() + 40 * self.model.lp.upper.len())?;
        let outline = self.model.outline(self.reduced.iter().take(most).map(|link| link.1));
        let bytes = outline.bytes(&self.model.layout) + size_of_val(&self.live[..]);
        Ok(Checkpoint { outline, live: self.live.clone(), bytes })
    }

    /// Goes back to a checkpoint, and confines the programme to one side of a split, if there was one.
    pub fn resume(
        &mut self,
        checkpoint: &Checkpoint,
        decision: Option<&Decision>,
        search: &mut Search,
    ) -> Result<(), Halt> {
        (self.is_whole, self.plateau) = (false, (0.0, 0));
        self.live.clone_from(&checkpoint.live);
        self.model.restore(&checkpoint.outline, search)?;
        let Some(Decision(row)) = decision else { return Ok(()) };
        let Row::AtMost(never, 0) = row else {
            return self.model.add_rows(vec![row.clone()], search);
        };
        for index in ones(checkpoint.live.iter().copied()) {
            if never.holds(self.links[index].0) {
                self.drop_link(index);
            }
        }
        search.charge(3 * self.live_links())
    }
}
