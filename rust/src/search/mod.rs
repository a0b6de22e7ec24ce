//! What every phase of a solve shares: the budget, the incumbent and the reasons to stop.
//!
//! Anything that can end a solve returns [`Stop`] as its error, so `?` unwinds from any depth.

mod budget;
mod incumbent;
mod observer;
mod team;

pub use budget::{Budget, Limits, Stop};
pub use incumbent::{Goal, Incumbent, Search};
pub use observer::{Observer, Progress, Unobserved};
pub use team::Team;
