//! Better tours: the paper's exchanges, and an iterated local search.

mod crossover;
mod descent;
mod exchange;
mod iterated;
mod moves;
mod neighbours;
mod perturb;
mod population;
mod route;
mod splice;
mod walk;

pub use exchange::swap_and_exchange;
pub use iterated::LocalSearch;
pub use neighbours::Neighbours;
