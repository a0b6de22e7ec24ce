//! The integer problem, its conversion from the caller's numbers, and schedules.

mod bits;
mod day;
mod dumas;
mod error;
mod input;
mod problem;
mod scan;
mod schedule;
mod step;
mod units;

pub use bits::{BitMatrix, contains, insert, ones};
pub use day::{
    Costing, Day, DayInput, Dimension, Loads, Prices, Rest, Timetable, Vehicle, VehicleInput,
};
pub use dumas::shortened_once;
pub use error::InputError;
pub use input::{Input, MAX_NODES};
pub use problem::{FORBIDDEN, Matrix, Objective, Problem};
pub use scan::Rounding;
pub use schedule::{Leave, Schedule, Totals, Visit};
pub use step::{Break, Hours, Label, Price, Target, Window, keep};
pub use units::Units;
