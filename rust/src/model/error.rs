//! Why an input was refused.

use thiserror::Error;

/// A refusal. `{0}`, `{1}`... in the template stand for `nodes`, so that callers can name them.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{template} (nodes {nodes:?})")]
pub struct InputError {
    /// The message.
    pub template: String,
    /// The nodes it is about, as the caller numbers them.
    pub nodes: Vec<usize>,
}

impl InputError {
    /// A refusal about `nodes`.
    pub fn new(template: impl Into<String>, nodes: &[usize]) -> Self {
        Self { template: template.into(), nodes: nodes.to_vec() }
    }
}
