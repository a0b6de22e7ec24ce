//! When a stop can be served, forward and backward in time. One window is compiled apart.

/// When service may start, both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// The first moment.
    pub open: i64,
    /// The last moment.
    pub close: i64,
}

/// The times at which a stop can be served.
pub trait Hours: Copy {
    /// The last moment that is not late.
    fn close(self) -> i64;

    /// Forward: when service starts. A late stop is served on arrival.
    fn start(self, arrival: i64) -> i64;

    /// Backward: the latest arrival that is on time and served by `start`, if there is one.
    fn latest_arrival(self, start: i64) -> Option<i64>;

    /// How long after the close `time` is.
    #[inline]
    fn lateness(self, time: i64) -> i64 {
        (time - self.close()).max(0)
    }

    /// Forward with time warp: a late stop is served at its close.
    #[inline]
    fn warped_start(self, arrival: i64) -> i64 {
        self.start(arrival).min(self.close())
    }
}

impl Window {
    /// Backward with time warp: the latest arrival that adds none to what `start` forces.
    #[inline]
    pub fn warped_arrival(self, start: i64) -> i64 {
        start.min(self.close).max(self.open)
    }
}

impl Hours for Window {
    #[inline]
    fn close(self) -> i64 {
        self.close
    }

    #[inline]
    fn start(self, arrival: i64) -> i64 {
        arrival.max(self.open)
    }

    #[inline]
    fn latest_arrival(self, start: i64) -> Option<i64> {
        (start >= self.open).then_some(start.min(self.close))
    }
}

/// One or more windows, in order of time.
impl Hours for &[Window] {
    #[inline]
    fn close(self) -> i64 {
        self[self.len() - 1].close
    }

    #[inline]
    fn start(self, arrival: i64) -> i64 {
        still_to_close(self, arrival).first().map_or(arrival, |window| window.start(arrival))
    }

    #[inline]
    fn latest_arrival(self, start: i64) -> Option<i64> {
        self[..self.partition_point(|window| window.open <= start)].last()?.latest_arrival(start)
    }
}

/// The `windows` that close at `time` or later.
#[inline]
pub fn still_to_close(windows: &[Window], time: i64) -> &[Window] {
    &windows[windows.partition_point(|window| window.close < time)..]
}

/// A break. Its window is narrowed so that each break, started inside it, leaves room for the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Break {
    /// When it may start.
    pub window: Window,
    /// How long it lasts.
    pub length: i64,
}
