//! The core of `tsptw_rs`, a solver for the travelling salesman problem with time windows.
//!
//! A module uses only those before it in this list: [`tuning`], [`model`], [`route`], [`search`],
//! `lp`, [`plain`], [`day`], [`fleet`].

pub mod day;
pub mod fleet;
mod lp;
pub mod model;
pub mod plain;
pub mod route;
pub mod search;
pub mod tuning;

#[cfg(feature = "python")]
mod python;
#[cfg(test)]
mod testing;
