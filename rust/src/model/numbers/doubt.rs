//! The verdict on whether rounding is harmless.

use crate::model::{InputError, Objective};

/// Rounding is warned of if a typical value has fewer units than this.
const COARSE: f64 = 1000.0;
/// It is refused if a huge value leaves a typical one fewer units than this.
const TOO_COARSE: f64 = 100.0;

/// Whether steps of `resolution` are too coarse for a typical value of this `size`.
pub fn is_coarse(resolution: f64, size: f64) -> bool {
    size < COARSE * resolution
}

/// Rounding that is not harmless.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// What is rounded, by how much, and what to do about it.
    pub message: InputError,
    /// Whether a proof would mean nothing. The problem may then be stored, but not solved.
    pub is_fatal: bool,
    /// The one objective that it concerns, if it does not concern all.
    pub objective: Option<Objective>,
}

/// Numbers that are rounded.
pub struct Rounded {
    /// What they are, in the plural.
    pub name: String,
    /// One unit, in the caller's terms.
    pub resolution: f64,
    /// The huge number that left no room for finer units, with advice. Without one, the numbers
    /// are merely tiny.
    pub culprit: Option<InputError>,
}

impl Rounded {
    /// Judges the rounding beside `size`, which `what` describes, as in "a typical arc".
    pub fn judge(&self, what: &str, size: Option<f64>) -> Option<Doubt> {
        let Self { name, resolution, culprit } = self;
        let size = size.filter(|&size| is_coarse(*resolution, size))?;
        let step = format!("{resolution:.2e}").replace(".00e", "e");
        let fact = format!("{name} are rounded to steps of {step}, and {what} is only {size:.2e}");
        let message = match culprit {
            Some(cause) => InputError::new(format!("{fact}. {}", cause.template), &cause.nodes),
            None => InputError::new(format!("{fact}: use a smaller unit"), &[]),
        };
        let is_fatal = culprit.is_some() && size < TOO_COARSE * resolution;
        Some(Doubt { message, is_fatal, objective: None })
    }
}
