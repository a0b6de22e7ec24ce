//! A dual simplex method that counts its work, and goes on after rows, columns and bounds change.
//!
//! It only steers. Its answers are floats and may be off, so a caller that wants a bound takes the
//! duals and evaluates them exactly.

mod eliminate;
mod factor;
mod gradient;
mod lists;
mod pivot;
mod programme;
#[cfg(test)]
mod tests;

pub use lists::Lists;
pub use pivot::Ending;
pub use programme::{Entry, FAR, Programme, Standing, retain};
