//! What every stage of a solve shares: the budget, the best answer, the turns and the threads.
//!
//! Anything that can end a solve returns [`Halt`] as its error, so `?` unwinds from any depth.

mod board;
mod bound;
mod budget;
mod observer;
mod state;
mod threads;
mod turns;

pub use board::{Answer, Board, News, Score};
pub use bound::Bound;
pub use budget::{Budget, Halt, Limits};
pub use observer::{Observer, PollOnly, Progress, Trace, Unobserved};
pub use state::{Goal, Incumbent, Search};
pub use threads::{Inbox, helper_count, in_threads, with_helpers};
pub use turns::{Account, Record, Streak, Turn};
