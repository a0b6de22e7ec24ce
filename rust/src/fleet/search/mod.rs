//! Finding plans: clusters first, then ruin and recreate under annealing.

mod anneal;
mod clusters;
mod draft;
mod insert;
mod recombine;
mod ruin;
mod trip;

pub use anneal::{Annealer, Span};
pub use clusters::{Sequencer, cluster, resume};
pub use recombine::Recombiner;
