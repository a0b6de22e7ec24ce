//! Many short lists in one allocation.

/// Where a list lies, how long it is, and how long it may grow there.
#[derive(Clone, Copy, Debug)]
struct Span {
    first: usize,
    len: u32,
    room: u32,
}

/// Lists that can grow. One that outgrows its room moves to the end.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Empty lists, each with so much room.
    pub fn new(rooms: &[u32]) -> Self {
        let mut end = 0;
        let span = |&room: &u32| {
            end += room as usize;
            Span { first: end - room as usize, len: 0, room }
        };
        Self { spans: rooms.iter().map(span).collect(), items: vec![T::default(); end] }
    }

    /// One list.
    #[inline]
    pub fn of(&self, list: usize) -> &[T] {
        let Span { first, len, .. } = self.spans[list];
        &self.items[first..first + len as usize]
    }

    /// Appends an item to one list.
    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        let span = &mut self.spans[list];
        if span.len == span.room {
            let first = self.items.len();
            self.items.extend_from_within(span.first..span.first + span.len as usize);
            (span.first, span.room) = (first, 2 * span.room + 4);
            self.items.resize(first + span.room as usize, T::default());
        }
        self.items[span.first + span.len as usize] = item;
        span.len += 1;
    }

    /// Lets `keep` change each item of one list, and keeps those for which it returns `true`.
    #[inline]
    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let span = &mut self.spans[list];
        let (items, mut kept) = (&mut self.items[span.first..][..span.len as usize], 0);
        for index in 0..items.len() {
            let mut item = items[index];
            let is_kept = keep(&mut item);
            items[kept] = item;
            kept += usize::from(is_kept);
        }
        span.len = kept as u32;
    }
}
