//! Finding plans: clusters first, then ruin and recreate under annealing.

mod anneal;
mod clusters;
mod draft;
mod insert;
mod recombine;
mod resize;
mod resume;
mod ruin;
mod scan;
mod sequence;
mod tour;

pub use anneal::Annealer;
pub use clusters::cluster;
pub use recombine::Recombiner;
pub use resize::has_sizes;
pub use resume::resume;
pub use sequence::Sequencer;
pub use tour::is_plain;
