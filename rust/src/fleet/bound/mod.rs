//! Lower bounds on every complete plan. docs/proofs-fleet.md has the arguments.

mod first;
mod reach;

pub use first::first;
