//! Better tours: the paper's exchanges, and an iterated local search.

mod descent;
mod exchange;
mod iterated;
mod moves;
mod neighbours;
mod perturb;
mod route;
mod walk;

pub use exchange::swap_and_exchange;
pub use iterated::LocalSearch;
pub use neighbours::Neighbours;
