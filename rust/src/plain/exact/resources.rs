//! What a partial route must know about itself, for each thing that can be minimised.

use super::frame::Frame;
use crate::plain::preprocess::OutArc;

/// The resources of a path from the source.
pub trait Resources: Copy {
    /// The path that has not left yet.
    fn root(frame: &Frame) -> Self;
    /// When service starts at its last node, at the earliest.
    fn time(self) -> i64;
    /// What it has used of the quantity being minimised.
    fn value(self) -> i64;
    /// The path one arc longer, given that service there starts at `time`, inside the window.
    /// `None` if it can no longer end within `span` of its departure.
    fn extend(self, arc: &OutArc, time: i64, frame: &Frame, span: i64) -> Option<Self>;
    /// Whether each completion of `other` completes this path at least as well.
    fn dominates(self, other: Self) -> bool;
}

/// For travel.
#[derive(Clone, Copy, Debug)]
pub struct Travel {
    time: i64,
    weight: i64,
}

impl Resources for Travel {
    fn root(frame: &Frame) -> Self {
        Self { time: frame.open[frame.source], weight: 0 }
    }

    #[inline]
    fn time(self) -> i64 {
        self.time
    }

    #[inline]
    fn value(self) -> i64 {
        self.weight
    }

    #[inline]
    fn extend(self, arc: &OutArc, time: i64, _: &Frame, _: i64) -> Option<Self> {
        Some(Self { time, weight: self.weight + arc.weight })
    }

    #[inline]
    fn dominates(self, other: Self) -> bool {
        (self.time <= other.time) & (self.weight <= other.weight)
    }
}

/// For whether any tour exists.
#[derive(Clone, Copy, Debug)]
pub struct Earliest(i64);

impl Resources for Earliest {
    fn root(frame: &Frame) -> Self {
        Self(frame.open[frame.source])
    }

    #[inline]
    fn time(self) -> i64 {
        self.0
    }

    #[inline]
    fn value(self) -> i64 {
        0
    }

    #[inline]
    fn extend(self, _: &OutArc, time: i64, _: &Frame, _: i64) -> Option<Self> {
        Some(Self(time))
    }

    #[inline]
    fn dominates(self, other: Self) -> bool {
        self.0 <= other.0
    }
}

/// For the time since a fixed departure: the earlier path is simply the better.
#[derive(Clone, Copy, Debug)]
pub struct Elapsed {
    time: i64,
    elapsed: i64,
}

impl Resources for Elapsed {
    fn root(frame: &Frame) -> Self {
        Self { time: frame.open[frame.source], elapsed: 0 }
    }

    #[inline]
    fn time(self) -> i64 {
        self.time
    }

    #[inline]
    fn value(self) -> i64 {
        self.elapsed
    }

    #[inline]
    fn extend(self, _: &OutArc, time: i64, _: &Frame, _: i64) -> Option<Self> {
        Some(Self { time, elapsed: self.elapsed + time - self.time })
    }

    #[inline]
    fn dominates(self, other: Self) -> bool {
        self.time <= other.time
    }
}

/// For duration. Leaving at any `d` up to `latest`, service starts at `max(time, d + span)`.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::struct_field_names, reason = "the span is what it is for")]
pub struct Span {
    time: i64,
    span: i64,
    latest: i64,
}

impl Resources for Span {
    fn root(frame: &Frame) -> Self {
        Self { time: frame.open[frame.source], span: 0, latest: frame.close[frame.source] }
    }

    #[inline]
    fn time(self) -> i64 {
        self.time
    }

    #[inline]
    fn value(self) -> i64 {
        self.span
    }

    #[inline]
    fn extend(self, arc: &OutArc, time: i64, frame: &Frame, limit: i64) -> Option<Self> {
        let latest = self.latest.min(arc.latest - self.span);
        let span = (self.span + arc.time).max(time - latest);
        (span.max(frame.open[frame.sink] - latest) <= limit).then_some(Self { time, span, latest })
    }

    #[inline]
    fn dominates(self, other: Self) -> bool {
        (self.time <= other.time) & (self.span <= other.span) & (self.latest >= other.latest)
    }
}

/// For travel among the routes that keep within a duration.
#[derive(Clone, Copy, Debug)]
pub struct TravelWithinSpan {
    span: Span,
    weight: i64,
    /// The least time that reaching the stops still to come must take.
    pending: i64,
}

impl Resources for TravelWithinSpan {
    fn root(frame: &Frame) -> Self {
        Self { span: Span::root(frame), weight: 0, pending: frame.quickest_entry.iter().sum() }
    }

    #[inline]
    fn time(self) -> i64 {
        self.span.time
    }

    #[inline]
    fn value(self) -> i64 {
        self.weight
    }

    #[inline]
    fn extend(self, arc: &OutArc, time: i64, frame: &Frame, limit: i64) -> Option<Self> {
        let span = self.span.extend(arc, time, frame, limit)?;
        let pending = self.pending - frame.quickest_entry[arc.to];
        (span.span + pending <= limit).then_some(Self {
            span,
            weight: self.weight + arc.weight,
            pending,
        })
    }

    #[inline]
    fn dominates(self, other: Self) -> bool {
        self.span.dominates(other.span) & (self.weight <= other.weight)
    }
}
