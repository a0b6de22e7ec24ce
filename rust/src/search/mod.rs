//! What every stage of a solve shares: the budget, the incumbent and the reasons to stop.
//!
//! Anything that can end a solve returns [`Halt`] as its error, so `?` unwinds from any depth.

mod bound;
mod budget;
mod observer;
mod state;
mod team;

pub use bound::Bound;
pub use budget::{Budget, Halt, Limits};
pub use observer::{Observer, PollOnly, Progress, Trace, Unobserved};
pub use state::{Goal, Incumbent, Search};
pub use team::{Inbox, Team, with_helpers};
