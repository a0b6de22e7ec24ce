//! The core of `tsptw_rs`, a solver for the travelling salesman problem with time windows.
//!
//! A module uses only those before it in this list: [`tuning`], [`model`], [`search`], [`preprocess`],
//! [`construct`], [`improve`], `lp`, [`relax`], [`exact`], [`solve`], [`day`], [`fleet`].

pub mod construct;
pub mod day;
pub mod exact;
pub mod fleet;
pub mod improve;
mod lp;
pub mod model;
pub mod preprocess;
pub mod relax;
pub mod search;
pub mod solve;
pub mod tuning;

#[cfg(feature = "python")]
mod python;
#[cfg(test)]
mod testing;
