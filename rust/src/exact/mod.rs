//! Exact searches.
