//! Lower bounds: one subgradient loop, and the relaxations that it drives.

mod ng;
mod reduction;
mod subgradient;
#[cfg(test)]
mod tests;
mod tree;

pub use ng::{GridRoutes, Guide, Mask, NgRoutes, NgSets, NoGuide, Prizes, Rest};
pub use reduction::Reduction;
pub use subgradient::{Ascent, Relaxation, Schedule, StepRule};
pub use tree::{OneTree, Prices, Repair, TreeBound};
