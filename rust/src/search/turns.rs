//! How the main loops share work among their stages.
//!
//! A loop runs in [`Turn`]s, each longer than the last, and gives every stage a share of each. A
//! stage that cannot stop just anywhere keeps an [`Account`]. All of it is in counted work, never
//! in time, so a seed fixes the run.

/// No turn is longer, so that shares cannot overflow.
const LONGEST: u64 = 1 << 40;

/// One pass of a main loop.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// It is counted from 1.
    pub number: usize,
    /// The work that shares are multiples of.
    pub length: u64,
}

impl Turn {
    /// The first turn.
    pub fn first(length: u64) -> Self {
        Self { number: 1, length }
    }

    /// The work that a share of this turn comes to.
    pub fn part(self, share: f64) -> u64 {
        (share * self.length as f64) as u64
    }

    /// The next turn, which is `growth` times as long.
    #[must_use]
    pub fn next(self, growth: f64) -> Self {
        Self { number: self.number + 1, length: self.part(growth).min(LONGEST) }
    }
}

/// The work that a stage has been granted and has not spent. A stage that overruns is in debt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Account {
    balance: i64,
    /// The work of the last try that was saved up for.
    last_try: u64,
}

impl Account {
    /// Adds a share, and returns the work that the stage may now spend.
    pub fn grant(&mut self, work: u64) -> u64 {
        self.balance += work as i64;
        self.available()
    }

    /// The work that the stage may spend.
    pub fn available(self) -> u64 {
        self.balance.max(0) as u64
    }

    /// Takes off the work that the stage has done.
    pub fn spend(&mut self, work: u64) {
        self.balance -= work as i64;
    }

    /// For a stage that begins afresh each time: adds a share, and gives all the savings for one
    /// try once they are `growth` times the work of the last.
    pub fn save_up(&mut self, work: u64, growth: f64) -> Option<u64> {
        (self.grant(work) as f64 >= growth * self.last_try as f64).then(|| {
            self.last_try = std::mem::take(&mut self.balance) as u64;
            self.last_try
        })
    }

    /// Lets the next try begin at once.
    pub fn forget_tries(&mut self) {
        self.last_try = 0;
    }
}

/// Whether a local search is still finding better answers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Streak {
    /// Its work so far, and up to its last better answer.
    searched: u64,
    succeeded: u64,
}

impl Streak {
    /// Notes some more work, and whether it gave a better answer.
    pub fn record(&mut self, work: u64, has_improved: bool) {
        self.searched += work;
        if has_improved {
            self.succeeded = self.searched;
        }
    }

    /// A search counts as improving for twice its work up to its last success, plus `patience`.
    pub fn is_improving(self, patience: u64) -> bool {
        self.searched < 2 * self.succeeded + patience
    }
}

/// How a stage's bound has risen with its work.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// Its work so far.
    work: u64,
    /// Its work and its bound after each turn since it first had a bound.
    points: Vec<(u64, i64)>,
}

impl Record {
    /// Notes some more work, and the stage's bound after it.
    pub fn note(&mut self, work: u64, bound: Option<i64>) {
        self.work += work;
        self.points.extend(bound.filter(|_| work > 0).map(|bound| (self.work, bound)));
    }

    /// The bound to expect after `more` work, if each doubling of the work gains as the last did.
    pub fn outlook(&self, more: u64) -> Option<f64> {
        let &(work, bound) = self.points.last()?;
        let earlier = self.points.iter().rfind(|point| 2 * point.0 <= work);
        let &(then, was) = earlier.or(self.points.first())?;
        let doublings = |from: u64, to: u64| (to as f64 / from as f64).log2();
        let gain = (bound - was).max(0) as f64 / doublings(then, work).max(1.0);
        Some(bound as f64 + gain * doublings(work, work + more))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overrun_is_repaid_from_later_shares() {
        let mut account = Account::default();
        account.grant(10);
        account.spend(35);
        assert_eq!([10, 10, 10].map(|share| account.grant(share)), [0, 0, 5]);
    }

    #[test]
    fn a_bound_that_still_rises_has_a_better_outlook_than_a_higher_one_that_has_stalled() {
        let (mut rising, mut stalled) = (Record::default(), Record::default());
        assert_eq!(rising.outlook(100), None);
        for (work, bound) in [(100, 70), (100, 80), (200, 90)] {
            rising.note(work, Some(bound));
            stalled.note(work, Some(95));
        }
        assert_eq!([rising.outlook(400), stalled.outlook(400)], [Some(100.0), Some(95.0)]);
    }

    #[test]
    fn each_try_is_longer_than_the_last_by_the_growth() {
        let mut account = Account::default();
        let tries = [10; 5].map(|share| account.save_up(share, 3.0));
        assert_eq!(tries, [Some(10), None, None, Some(30), None]);
    }
}
