//! What every phase of a solve shares: the budget, the incumbent and the reasons to stop.
//!
//! Anything that can end a solve returns [`Stop`] as its error, so `?` unwinds from any depth.

mod budget;
mod incumbent;

pub use budget::{Budget, Limits, Stop};
pub use incumbent::{Goal, Incumbent, Observer, Progress, Search, Unobserved};
