//! Several vehicles: a layer above the single route, which does not know of it.
//!
//! `model` says what a plan is worth, and `board` holds the best plan and the best bound. `search`
//! finds plans. `bound` and `exact` prove things about them under a `prover`, and a bound sees only
//! what `relaxed` shows it. `turns` gives each stage its turn, at the `pace` that the limits set.
//! Recombining and the bound both find duals on a `pool` of routes.

mod board;
mod bound;
mod exact;
mod input;
mod model;
mod own;
mod pace;
mod pool;
mod prover;
mod reasons;
mod relaxed;
mod rounding;
mod search;
mod solve;
#[cfg(test)]
mod tests;
mod turns;

pub use input::{FleetInput, KindInput};
pub use model::{Fleet, Kind, Plan, Route};
pub use reasons::Reason;
pub use rounding::may_be_rounding;
pub use solve::{Method, Outcome, Settings, solve};

use crate::search::Score;
