//! The integer problem, its conversion from the caller's numbers, and schedules.

mod bits;
mod day;
mod dumas;
mod error;
mod front;
mod input;
mod loosened;
mod numbers;
mod problem;
mod schedule;
mod step;

pub use bits::{BitMatrix, contains, insert, ones};
pub use day::{
    Costing, Day, DayInput, Dimension, Loads, OwnSum, Prices, Rest, Timetable, Vehicle,
    VehicleInput,
};
pub use dumas::shortened_once;
pub use error::InputError;
pub use front::{Walk, keep};
pub use input::{Input, MAX_NODES};
pub use numbers::{Doubt, Narrow, Units, careful_sum, widen};
pub use problem::{FORBIDDEN, Matrix, Objective, Problem};
pub use schedule::{Leave, Schedule, Totals, Visit};
pub use step::{Break, Hours, Label, Price, Target, Window};
