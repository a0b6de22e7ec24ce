//! Seeded days that mix every feature, and a plain exact solver that shares no logic with the real
//! one: every set of stops to serve, every departure, and every place for each break.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use fastrand::Rng;

use crate::model::{Day, DayInput, FORBIDDEN, Input, Objective, Totals};
use crate::route::Costing;
use crate::search::{Budget, Halt, Incumbent, Limits, Search, Unobserved};

/// A day of 6 or 7 stops, with its least value and the least travel at that value.
pub struct DayCase {
    pub seed: u64,
    pub day: Day,
    pub objective: Objective,
    pub optimum: Option<(i64, i64)>,
}

/// The cases. `TSPTW_CASES` sets how many days there are, for longer runs.
pub fn day_cases() -> &'static [DayCase] {
    static CASES: OnceLock<Vec<DayCase>> = OnceLock::new();
    CASES.get_or_init(|| {
        let count = std::env::var("TSPTW_CASES").map_or(100, |count| count.parse().unwrap());
        let days =
            (0..count).filter_map(|seed| Some((seed, random_day(seed, 6 + seed as usize % 2)?)));
        let case = |(seed, day): (u64, Day)| {
            // The reference tries each departure in turn.
            let is_narrow = day.plain.close[0] <= 110;
            let objectives = Objective::ALL
                .into_iter()
                .filter(move |&one| is_narrow || one != Objective::Duration);
            objectives.map(move |objective| DayCase {
                seed,
                optimum: optimum(day.costing(objective)),
                day: day.clone(),
                objective,
            })
        };
        days.flat_map(case).collect()
    })
}

impl DayCase {
    pub fn costing(&self) -> Costing<'_> {
        self.day.costing(self.objective)
    }

    pub fn value(&self) -> Option<i64> {
        self.optimum.map(|optimum| optimum.0)
    }

    /// Runs `stage` with no incumbent, and with made-up ones just above the optimum and well above
    /// it. It must claim no false proof, and no bound above the optimum.
    pub fn under_each_incumbent(&self, mut stage: impl FnMut(&mut Search) -> Result<(), Halt>) {
        let grain = self.costing().prices.grain();
        let values = self.value().into_iter().flat_map(|best| [best + grain, 2 * best + 9 * grain]);
        for value in values.map(Some).chain([None]) {
            let mut observer = Unobserved;
            let mut search =
                Search::of_day(self.costing(), Budget::new(Limits::default()), &mut observer);
            let totals = Totals { travel: 0, makespan: 0, departure: 0, lateness: 0 };
            search.assume(value.map(|value| Incumbent {
                tour: vec![0, self.day.plain.end()],
                totals,
                value,
            }));
            if stage(&mut search) == Err(Halt::Proof) {
                assert_eq!(search.value(), self.value(), "a false proof on {self}");
            }
            assert!(
                self.value().is_none_or(|best| search.lower_bound() <= best),
                "a bound on {self}"
            );
        }
    }
}

impl std::fmt::Display for DayCase {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "day {}, {:?}, optimum {:?}", self.seed, self.objective, self.optimum)
    }
}

/// `None` if its breaks cannot fit.
pub fn random_day(seed: u64, stops: usize) -> Option<Day> {
    with_random_day(seed, stops, |input| input.build().ok())
}

/// Shows `build` the caller's numbers of a random day.
pub fn with_random_day<T>(seed: u64, stops: usize, build: impl FnOnce(DayInput) -> T) -> T {
    let rng = &mut Rng::with_seed(seed);
    let end = [Some(0), Some(0), Some(stops + 1), None][rng.usize(..4)];
    let n = stops + 1 + usize::from(end == Some(stops + 1));
    let (leg, never) = ([6, 40, 300][rng.usize(..3)], f64::INFINITY);
    let length = leg * stops as u32 * [1, 2, 3][rng.usize(..3)];
    let draw = |rng: &mut Rng, most: u32| f64::from(rng.u32(..=most));
    let matrix = |rng: &mut Rng, forbidden: f64| -> Vec<_> {
        (0..n * n).map(|_| if rng.f64() < forbidden { never } else { draw(rng, leg) }).collect()
    };
    let forbidden = [0.0, 0.0, 0.2][rng.usize(..3)];
    let (travel, costs) = (matrix(rng, forbidden), (rng.usize(..4) == 0).then(|| matrix(rng, 0.0)));
    let least = [0.0, f64::from(leg / 2)][rng.usize(..2)];
    let service: Vec<_> = (0..n).map(|_| least + draw(rng, leg / 3)).collect();
    let most = [1, 1, 3][rng.usize(..3)];
    let some_windows = |rng: &mut Rng| {
        let mut times: Vec<_> = (0..2 * rng.usize(1..=most)).map(|_| draw(rng, length)).collect();
        times.sort_by(f64::total_cmp);
        *times.last_mut().unwrap() += draw(rng, length / 2);
        times.chunks(2).map(|pair| (pair[0], pair[1])).collect()
    };
    let mut windows: Vec<Vec<_>> = (0..n).map(|_| some_windows(rng)).collect();
    let opening = draw(rng, leg);
    windows[0] = vec![(
        opening,
        opening + if end == Some(0) { f64::from(length * 3 / 2) } else { draw(rng, 40) },
    )];
    windows[stops + 1..]
        .iter_mut()
        .for_each(|last| last.last_mut().unwrap().1 += f64::from(length));
    let penalties = |rng: &mut Rng, choices: [f64; 4]| -> Vec<_> {
        let is_used = rng.bool();
        (0..n).map(|_| if is_used { choices[rng.usize(..4)] } else { never }).collect()
    };
    let skip = penalties(
        rng,
        [0.0, f64::from(leg), f64::from(3 * leg) + 0.5, [never, 9.0][seed as usize % 2]],
    );
    let late = penalties(rng, [0.0, 0.25, 2.0, never]);
    let dimensions = [0, 0, 1, 2][rng.usize(..4)];
    let capacity: Vec<_> = (0..dimensions).map(|_| 8.0 + draw(rng, 2 * stops as u32)).collect();
    let pairs = |rng: &mut Rng| -> Vec<_> {
        let drawn =
            (0..[0, 4][rng.usize(..2)]).map(|_| (rng.usize(1..=stops), rng.usize(1..=stops)));
        drawn.filter(|(a, b)| a < b && windows[*a][0].0 <= windows[*b][0].1).collect()
    };
    let (precedences, shipments) = (pairs(rng), pairs(rng));
    let [deliveries, pickups, amounts] = [n, n, shipments.len()]
        .map(|count| (0..count * dimensions).map(|_| draw(rng, 4)).collect::<Vec<_>>());
    let pause = |index: u32| {
        let open = f64::from(index * length / 2) + draw(rng, length / 3);
        (open, open + draw(rng, 2 * leg), draw(rng, leg))
    };
    let breaks: Vec<_> = (0..[0, 0, 1, 2][seed as usize / 3 % 4]).map(pause).collect();
    let release = |_| if rng.u8(..3) == 0 { opening + draw(rng, length / 6) } else { 0.0 };
    let release_times: Vec<_> = (0..n * usize::from(seed % 5 < 2)).map(release).collect();
    let (costs, precedences) = (costs.as_deref(), &precedences);
    build(DayInput {
        plain: Input {
            travel: &travel,
            windows: &[],
            service: &service,
            costs,
            start: 0,
            end,
            precedences,
        },
        windows: &windows,
        skip_penalty: &skip,
        late_penalty: &late,
        release_times: &release_times,
        capacity: &capacity,
        deliveries: &deliveries,
        pickups: &pickups,
        shipments: &shipments,
        amounts: &amounts,
        breaks: &breaks,
    })
}

/// The time at which service ends, the cost and the travel.
type Path = (i64, i64, i64);

fn optimum(costing: Costing) -> Option<(i64, i64)> {
    let (day, end) = (costing.day, costing.day.plain.end());
    let best_for = |served: u32| {
        let has = |node: usize| served >> node & 1 == 1;
        let skipped = (1..end).filter(|&node| !has(node)).map(|node| costing.prices.skip[node]);
        let penalty = skipped.sum::<Option<i64>>()?;
        day.shipments.iter().all(|&(a, b)| has(a) == has(b)).then_some(())?;
        best_route(costing, served).map(|(value, travel)| (value + penalty, travel))
    };
    (0..1 << (end - 1)).filter_map(|stops| best_for(stops << 1 | 1 << end | 1)).min()
}

fn best_route(costing: Costing, served: u32) -> Option<(i64, i64)> {
    let Costing { day, vehicle, prices } = costing;
    let (plain, breaks) = (&day.plain, &vehicle.breaks);
    let members = |set: u32| (0..plain.size()).filter(move |node| set >> node & 1 == 1);
    let fits = |done: u32| {
        day.loads.dimensions.iter().zip(&vehicle.capacity).all(|(of, &limit)| {
            let waiting: i64 = members(served & !done).map(|node| of.delivery[node]).sum();
            waiting + members(done).map(|node| of.gain[node]).sum::<i64>() <= limit
        })
    };
    // When breaks `from` to `to` are over and `left` is driven, starting at `free`.
    let rest = |mut free: i64, mut left: i64, from: usize, to: usize| {
        for pause in &breaks[from..to] {
            let begin = free.max(pause.window.open);
            (begin <= pause.window.close).then_some(())?;
            (left, free) = ((left - (begin - free)).max(0), begin + pause.length);
        }
        Some(free + left)
    };
    let mut layer: BTreeMap<(u32, usize, usize), Vec<Path>> = BTreeMap::new();
    for taken in (0..=breaks.len()).filter(|_| fits(1)) {
        let released = members(served).map(|node| day.releases[node].open);
        let first = released.fold(rest(-FORBIDDEN, 0, 0, taken)?, i64::max);
        let is_free = prices.objective == Objective::Duration;
        let last = plain.close[0].min(if is_free { i64::MAX } else { first });
        let leave = |time: i64| (time, if is_free { -prices.time * time } else { 0 }, 0);
        layer.insert((1, 0, taken), (first..=last).map(leave).collect());
    }
    for _ in 1..served.count_ones() {
        let mut next: BTreeMap<_, Vec<Path>> = BTreeMap::new();
        for (&(done, from, taken), paths) in &layer {
            for (to, after) in
                members(served & !done).flat_map(|to| (taken..=breaks.len()).map(move |k| (to, k)))
            {
                let is_ready =
                    plain.predecessors[to].iter().all(|before| (served & !done) >> before & 1 == 0);
                let is_in_turn = to != plain.end() || done | 1 << to == served;
                if plain.time.at(from, to) == FORBIDDEN
                    || !is_ready
                    || !is_in_turn
                    || !fits(done | 1 << to)
                {
                    continue;
                }
                let longer = paths.iter().filter_map(|&(free, cost, travel)| {
                    let arrival =
                        rest(free, plain.time.at(from, to) - plain.service[from], taken, after)?;
                    let window = day.windows[to].iter().find(|window| arrival <= window.close);
                    let (start, late) = match window {
                        Some(window) => (arrival.max(window.open), 0),
                        None => {
                            (arrival, prices.late[to]? * (arrival - day.windows[to].last()?.close))
                        }
                    };
                    let arc = plain.cost.at(from, to);
                    Some((
                        start + plain.service[to],
                        cost + late + prices.travel * arc,
                        travel + arc,
                    ))
                });
                next.entry((done | 1 << to, to, after)).or_default().extend(longer);
            }
        }
        for paths in next.values_mut() {
            paths.sort_unstable();
            let mut least = (i64::MAX, 0);
            paths.retain(|path| {
                (path.1, path.2) < least && {
                    least = (path.1, path.2);
                    true
                }
            });
        }
        layer = next;
    }
    let ends = layer.iter().flat_map(|(key, paths)| paths.iter().map(|path| (key.2, path)));
    let rested = ends.filter(|&(taken, path)| rest(path.0, 0, taken, breaks.len()).is_some());
    rested.map(|(_, &(time, cost, travel))| (cost + prices.time * time, travel)).min()
}
