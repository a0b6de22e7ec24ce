//! Better tours: the paper's exchanges, and an iterated local search.

mod exchange;

pub use exchange::swap_and_exchange;
