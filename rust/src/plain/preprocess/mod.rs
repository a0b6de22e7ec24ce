//! Narrows the windows, derives precedences and removes arcs that no tour can use.

mod graph;
mod network;
mod reach;
mod shortlist;
#[cfg(test)]
mod tests;
mod tighten;

pub use graph::Graph;
pub use network::{Direction, Network, OutArc};
pub use reach::Reach;
pub(crate) use reach::shorten;
pub use shortlist::Shortlist;
pub use tighten::Depth;
