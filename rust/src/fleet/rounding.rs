//! Whether a fleet has no plan only because its numbers are rounded.

use super::relaxed::Demands;
use super::{Fleet, Outcome, Settings, solve};
use crate::plain::solve::Status;
use crate::search::{Limits, Observer, PollOnly};
use crate::tuning::TUNING;

/// Whether rounding alone may have made `outcome` infeasible. It has not if the proof can be
/// repeated, within what is left of the limits, with every rounded limit loosened.
pub fn may_be_rounding(
    fleet: &Fleet,
    settings: &Settings,
    outcome: &Outcome,
    observer: &mut dyn Observer,
) -> bool {
    if outcome.status != Status::Infeasible {
        return false;
    }
    let mut kinds = fleet.kinds.clone();
    let mut vehicles: Vec<_> = kinds.iter_mut().map(|kind| &mut kind.vehicle).collect();
    let Some(day) = fleet.day.loosened(&mut vehicles) else { return false };
    let demands = Demands::new(&day, &kinds, &fleet.stops, &fleet.is_required);
    let loose = Fleet { day, kinds, demands, ..fleet.clone() };

    let Limits { time, work, .. } = settings.limits;
    let left = work.map_or(u64::MAX, |limit| limit.saturating_sub(outcome.work));
    let limits = Limits {
        time: time.map(|limit| limit.saturating_sub(outcome.standing.elapsed)),
        work: Some(left.min(TUNING.efforts.explaining + 2 * outcome.work)),
        ..settings.limits
    };
    // Any plan at all ends it.
    let again = Settings { limits, gap: 1.0, initial: Vec::new(), ..settings.clone() };
    solve(&loose, &again, &mut PollOnly(observer)).status != Status::Infeasible
}
