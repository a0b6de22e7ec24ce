//! Lower bounds: one subgradient loop, and the relaxations that it drives.

mod assignment;
mod ng;
mod periods;
mod subgradient;
#[cfg(test)]
mod tests;
mod tree;

pub use assignment::Assignment;
pub use ng::{
    Completion, CompletionBounds, FixedMultipliers, GridRoutes, LabelRoutes, Mask, NgRoutes,
    NgSets, PricingError, labels_fit,
};
pub use periods::{Ahead, Checkpoint, CutBounds, Decision, PeriodProgramme, Rules};
pub use subgradient::{Ascent, Relaxation, StepPolicy, StepRule};
pub use tree::{OneTree, ReducedCosts, Repair, TreeBound};
