//! Lower bounds: one subgradient loop, and the relaxations that it drives.

mod reduction;
mod subgradient;
mod tree;

pub use reduction::Reduction;
pub use subgradient::{Ascent, Relaxation, Schedule, StepRule};
pub use tree::{OneTree, Prices, Repair};
