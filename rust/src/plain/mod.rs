//! The plain route: one vehicle, one hard window for each stop, and every stop served.
//!
//! The paper's parts are [`construct`] (nearest feasible neighbour and insertion), the 1-tree and
//! the subgradient loop in [`relax`], and their main loop in `solve/lagrangean.rs`.
//! A module uses only those before it in this list: [`preprocess`], [`construct`], [`improve`],
//! [`relax`], [`exact`], [`solve`].

pub mod construct;
pub mod exact;
pub mod improve;
pub mod preprocess;
pub mod relax;
pub mod solve;
