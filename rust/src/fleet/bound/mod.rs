//! Lower bounds on every complete plan. docs/proofs-fleet.md has the arguments.

mod first;
mod memory;
mod network;
mod pricing;
mod proof;
mod reach;
mod routes;
mod sieve;
#[cfg(test)]
mod tests;

pub use first::first;
pub use routes::RouteBound;
pub use sieve::Sieve;
