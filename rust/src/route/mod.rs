//! The one evaluator of routes, under the day and the fleet.

mod costing;
mod front;
mod label;
mod own;
mod timetable;

pub use costing::Costing;
pub use front::{Walk, keep};
pub use label::{Label, Price, Target};
pub use own::OwnSum;
pub use timetable::{Rest, Timetable};
