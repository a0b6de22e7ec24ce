//! Races, without luck: the test plays the other thread, and posts a tour at each poll in turn.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::parallel::{Lead, SharedRegion};
use super::{Settings, auto, solve};
use crate::model::{Input, Objective, Problem};
use crate::search::{
    Answer, Board, Budget, Halt, Inbox, Limits, Observer, Progress, Score, Search, Unobserved,
};
use crate::testing::cases;

/// An assignment problem in disguise, and its optimum. Every third stop is free to move, and the
/// two after it are appointments, so a tour's times sit exactly on the edges of a grid's ticks.
fn planted(seed: u64) -> (Problem, i64) {
    const N: usize = 45;
    let rng = &mut Rng::with_seed(seed);
    let leg = |cell: usize| match (cell / N % 3, cell % N % 3) {
        (1, 2) if rng.bool() => 40.0,
        (from, to) if (from + 1) % 3 == to => 49.0,
        _ => f64::INFINITY,
    };
    let travel: Vec<_> = (0..N * N).map(leg).collect();
    let costs: Vec<_> = (0..N * N).map(|_| f64::from(rng.u32(1..1000))).collect();
    let mut windows = vec![0.0, 49.0 * N as f64];
    for stop in 1..N {
        let (due, mut slack) = (49.0 * stop as f64, || 147.0 * f64::from(rng.u32(..12)));
        let wide = [(due - slack()).max(0.0), due + slack()];
        windows.extend([[due, due], wide, [due - 9.0, due]][stop % 3]);
    }
    // The least cost of giving each set of free stops the first places.
    let mut least = vec![f64::INFINITY; 1 << (N / 3)];
    least[0] = 0.0;
    for set in 0..least.len() - 1 {
        let place = 3 * set.count_ones() as usize + 1;
        for (bit, stop) in (1..N).step_by(3).enumerate().filter(|(bit, _)| set >> bit & 1 == 0) {
            if (windows[2 * stop]..=windows[2 * stop + 1]).contains(&(49.0 * place as f64)) {
                let path = [place - 1, stop, place + 1, (place + 2) % N];
                let cost: f64 = path.windows(2).map(|arc| costs[arc[0] * N + arc[1]]).sum();
                least[set | 1 << bit] = least[set | 1 << bit].min(least[set] + cost);
            }
        }
    }
    let input = Input {
        travel: &travel,
        windows: &windows,
        service: &[0.0; N],
        costs: Some(&costs),
        start: 0,
        end: Some(0),
        precedences: &[],
    };
    (input.build().unwrap(), least[least.len() - 1] as i64)
}

/// Keeps every tour that it is shown.
struct Collector(Vec<Vec<usize>>);

impl Observer for Collector {
    fn improved(&mut self, _: Progress, tour: Option<&[usize]>) -> Result<(), Halt> {
        self.0.extend(tour.map(<[usize]>::to_vec));
        Ok(())
    }
}

/// Posts a tour when so many polls have passed.
struct OtherThread<'a> {
    board: Arc<Board>,
    tour: (i64, &'a [usize]),
    polls_left: isize,
}

impl Observer for OtherThread<'_> {
    fn poll(&mut self, _: Duration) -> Result<(), Halt> {
        if self.polls_left == 0 {
            post(&self.board, self.tour);
        }
        self.polls_left -= 1;
        Ok(())
    }
}

/// Posts the best tour short of the optimum at each poll in turn, and returns how many there were.
fn race(problem: &Problem, objective: Objective, optimum: i64) -> isize {
    let mut seen = Collector(Vec::new());
    for seed in 1..4 {
        // The test takes time as the square of the work.
        let limits = Limits { work: Some(2_000_000), ..Limits::default() };
        let outcome =
            solve(problem, &Settings { limits, seed, ..Settings::new(objective) }, &mut seen);
        if outcome.halt != Halt::Proof {
            return 0;
        }
    }
    let valued =
        seen.0.iter().map(|tour| (problem.totals(tour).unwrap().value(objective), &tour[..]));
    let Some(tour) = valued.filter(|tour| tour.0 > optimum).min() else { return 0 };
    let posts_at = |poll| {
        let (board, shared) = (Arc::new(Board::default()), SharedRegion::default());
        let mut other = OtherThread { board: board.clone(), tour, polls_left: poll };
        let mut search =
            Search::new(problem, objective, Budget::new(Limits::default()), &mut other);
        let mut inbox = Inbox::open(board, &mut search);
        let mut lead = Lead { inbox: &mut inbox, shared: &shared };
        let settings = Settings::new(objective);
        let stop = auto::prepare(&settings, &mut search)
            .and_then(|turns| turns.run(Some(&mut lead), &mut search));
        let _ = inbox.close(&mut search);
        assert_eq!(stop, Err(Halt::Proof));
        assert_eq!((search.value(), search.lower_bound()), (Some(optimum), optimum), "poll {poll}");
        assert!(
            search
                .history
                .is_sorted_by_key(|step| (-step.value.unwrap_or(i64::MAX), step.lower_bound))
        );
        other.polls_left < 0
    };
    (0..isize::MAX).take_while(|&poll| posts_at(poll)).count() as isize
}

#[test]
fn a_tour_posted_at_any_poll_leaves_the_proof_true() {
    let planted =
        (0..30).map(planted).map(|(problem, best)| race(&problem, Objective::Travel, best));
    let small = cases()
        .iter()
        .step_by(4)
        .filter_map(|case| Some(race(&case.problem, case.objective, case.value()?)));
    let polls = (planted.sum::<isize>(), small.sum::<isize>());
    assert!(polls.0 > 300 && polls.1 > 200, "{polls:?}");
}

#[test]
fn news_reaches_a_search_only_through_its_inbox() {
    let (problem, _) = planted(0);
    let outcome = solve(&problem, &Settings::new(Objective::Travel), &mut Unobserved);
    let (board, mut seen) = (Arc::new(Board::default()), Collector(Vec::new()));
    let mut search =
        Search::new(&problem, Objective::Travel, Budget::new(Limits::default()), &mut seen);
    let (mut inbox, cutoff) = (Inbox::open(board.clone(), &mut search), search.cutoff());
    post(&board, outcome.value.zip(outcome.tour.as_deref()).unwrap());
    board.raise_bound(1);
    assert_eq!(search.charge(1 << 30), Ok(()));
    assert_eq!((search.cutoff(), search.lower_bound()), (cutoff, 0));
    assert_eq!(inbox.deliver(&mut search), Ok(()));
    assert_eq!((search.value(), search.lower_bound()), (outcome.value, 1));
    assert_eq!(seen.0.len(), 1, "the caller hears of it once, without waiting for the stage");
}

/// Offers a spoilt optimal tour to a search that has "proved" a bound so far above the optimum.
fn offer(excess: i64, spoil: impl FnOnce(&mut Vec<usize>)) {
    let (problem, optimum) = planted(0);
    let mut tour =
        solve(&problem, &Settings::new(Objective::Travel), &mut Unobserved).tour.unwrap();
    let mut observer = Unobserved;
    let mut search =
        Search::new(&problem, Objective::Travel, Budget::new(Limits::default()), &mut observer);
    spoil(&mut tour);
    let _ = search.raise_bound(optimum + excess).and_then(|()| search.offer(&tour));
}

#[test]
#[should_panic(expected = "a tour is below a proved bound")]
fn a_tour_below_a_proved_bound_is_an_internal_error() {
    offer(1, |_| {});
}

#[test]
#[should_panic(expected = "a tour does not visit each stop once")]
fn a_tour_that_is_no_permutation_is_an_internal_error() {
    offer(0, |tour| drop(tour.drain(1..4)));
}

fn post(board: &Board, (value, tour): (i64, &[usize])) {
    board.post(Score { missing: 0, value }, || Answer { tour: tour.to_vec(), ..Answer::default() });
}
