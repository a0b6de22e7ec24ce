//! How far a proof has got.

/// What is proved about some tours within the cutoff. A later variant proves more, so `max`
/// combines two proofs about the same tours, and `min` proofs about different ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    /// Nothing.
    #[default]
    Unknown,
    /// None of them has a lower value.
    AtLeast(i64),
    /// There are none.
    Exhausted,
}

impl Bound {
    /// The least value that one of the tours may have.
    pub fn value(self) -> i64 {
        match self {
            Self::Unknown => 0,
            Self::AtLeast(value) => value,
            Self::Exhausted => i64::MAX,
        }
    }
}
