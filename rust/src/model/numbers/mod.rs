//! The one place where the caller's numbers become integers, and back.
//!
//! Times, loads, costs and penalties all go the same way. The numbers of one kind have a [`Step`]:
//! a power of ten or another fraction of which all are multiples, or none. The step and the largest
//! possible sum give the [`Units`]. If the units round anything, [`Rounded::judge`] says whether
//! that is harmless, and if not it gives a [`Doubt`].

mod doubt;
mod fractions;
mod narrow;
mod prices;
mod scan;
mod step;
mod units;

pub use doubt::Doubt;
pub(super) use doubt::{Rounded, is_coarse};
pub use narrow::{Narrow, widen};
pub(super) use prices::PriceList;
pub(super) use scan::{SAMPLED_ROWS, Scan, fault, median, overflow, typical_arc};
pub(super) use step::{MAX_TOTAL, Step};
pub use units::{Units, careful_sum};
