//! The one evaluator of routes, under the day and the fleet.
//!
//! Each rule is stated here once, as what happens when a route goes on to its next call:
//!
//! - [`Label`] holds windows, breaks, lateness and a free departure;
//! - [`State`] adds a limit on the length of the day;
//! - `counters` holds loads, release times and the limits on sums;
//! - [`Costing`] holds travel, reloads and prices, and puts the others together.
//!
//! The exact searches extend routes by these steps, and every answer is judged by them. The local
//! searches and the bounds use quicker relaxations, which only choose what to try or to discard.

mod costing;
mod counters;
mod front;
mod label;
mod own;
mod state;
#[cfg(test)]
mod tests;
mod timer;
mod timetable;

pub use costing::{Costing, Fault, Next, Scratch};
pub use counters::load_after;
pub use front::{Leg, Walk, keep};
pub use label::{Label, Price, Target};
pub use own::OwnSum;
pub use state::State;
pub use timetable::{Rest, Timetable};
