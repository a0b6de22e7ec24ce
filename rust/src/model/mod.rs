//! The integer problem, its conversion from the caller's numbers, and schedules.

mod bits;
mod day;
mod dumas;
mod error;
mod hours;
mod input;
mod loosened;
mod numbers;
mod precedences;
mod problem;
mod schedule;

pub use bits::{BitMatrix, contains, insert, ones};
pub use day::{
    Day, DayInput, Dimension, Limit, Loads, Meter, Prices, Roads, Tariff, Vehicle, VehicleInput,
};
pub use dumas::shortened_once;
pub use error::InputError;
pub use hours::{Break, Hours, Window, still_to_close};
pub use input::{Input, MAX_NODES, RoadsInput};
pub use numbers::{Doubt, Narrow, Units, careful_sum, widen};
pub use problem::{FORBIDDEN, Matrix, Objective, Problem};
pub use schedule::{Leave, Schedule, Totals, Visit};
