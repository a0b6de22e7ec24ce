//! What is said of a day that has no tour: stops that conflict, and the plan that comes closest.

use super::reach::{Reach, shortest};
use super::run;
use super::search::Annealer;
use crate::model::{Day, Hours, Matrix, Objective, Prices, Vehicle, Window};
use crate::plain::construct::complete;
use crate::plain::solve::{Conflict, Settings};
use crate::route::Costing;
use crate::search::{Budget, Goal, Halt, Limits, Search, Unobserved};
use crate::tuning::TUNING;

/// One subset may take this part of the work for explaining.
const SUBSETS_IN_EFFORT: u64 = 16;

/// The required stops in order of their last closes.
pub fn by_deadline(costing: Costing) -> Vec<usize> {
    let (day, plain) = (costing.day, &costing.day.plain);
    let mut nodes: Vec<_> = (0..plain.size()).collect();
    nodes[1..plain.end()]
        .sort_by_key(|&node| (day.windows[node].as_slice().close(), plain.open[node]));
    let mut tour = plain.honour_precedences(&nodes);
    tour.retain(|&node| costing.is_required(node));
    tour
}

/// Runs the solver under other prices or on another day, for at most `work`. Returns its best tour,
/// and whether that is proved best or it is proved that there is none.
fn solve_aside(
    costing: Costing,
    settings: &Settings,
    work: u64,
    search: &mut Search,
) -> (Option<Vec<usize>>, bool) {
    search.lend(|budget, observer| {
        let mut inner = Search::of_day(costing, budget, observer);
        if costing.prices.ceiling == 0 {
            inner.goal = Goal::AnyTour;
        }
        let _ = inner.within(work, |inner| run(costing, settings, &mut None, inner));
        ((inner.best().map(|best| best.tour.clone()), inner.is_proved()), inner.budget)
    })
}

/// `path` with each required stop that it lacks: where it fits and adds least, or else where it is
/// least late. Stops of `path` that break a rule are placed afresh.
pub fn completed(day: &Day, path: &[usize]) -> Vec<usize> {
    let (costing, mut observer) = (day.costing(Objective::Travel), Unobserved);
    let mut search = Search::of_day(costing, Budget::new(Limits::default()), &mut observer);
    let mut fitted = || {
        let reach = Reach::rough(costing, &mut search)?;
        let mut local = Annealer::new(costing, &reach, path, 0, &mut search)?;
        let _ = local.fill(false, &mut search);
        Ok::<_, Halt>(local.path())
    };
    let fitted = fitted().unwrap_or_else(|_| path.to_vec());
    forced(costing, &fitted, &mut search).unwrap_or(fitted)
}

/// `path` with every required stop, on time or not.
fn forced(costing: Costing, path: &[usize], search: &mut Search) -> Result<Vec<usize>, Halt> {
    let skipped = costing.day.skipped(path);
    if !skipped.iter().any(|&node| costing.is_required(node)) {
        return Ok(path.to_vec());
    }
    let mut tour = complete(path.to_vec(), search)?;
    tour.retain(|node| costing.is_required(*node) || skipped.binary_search(node).is_err());
    Ok(tour)
}

/// The least-late tour found of the required stops. It keeps the capacity and the start's
/// window too, if any tour can.
pub fn closest(
    day: &Day,
    partial: Option<Vec<usize>>,
    settings: &Settings,
    search: &mut Search,
) -> Option<Vec<usize>> {
    let costing = day.costing(Objective::Penalty);
    let is_hard = costing.prices.late.iter().map(Option::is_none);
    let late = (0..).zip(is_hard).map(|(node, is_hard)| (node > 0).then_some(i64::from(is_hard)));
    let ceiling = day.lateness_limit();
    let prices = Prices { late: late.collect(), ceiling, ..costing.prices.for_feasibility() };
    let required = (1..day.plain.end()).filter(|&node| costing.is_required(node));
    let Window { open: released, close } = costing.departure(day.last_released(required));
    let roomy = Vehicle {
        capacity: vec![i64::MAX; day.vehicle.capacity.len()],
        departure: Window { open: 0, close: close.max(released) },
        ..day.vehicle.clone()
    };
    let mut starts = vec![by_deadline(costing)];
    starts.extend(settings.initial_tour.clone());
    if let Some(path) = partial.filter(|path| path.len() < TUNING.days.completing) {
        let mut observer = Unobserved;
        let mut unlimited = Search::of_day(costing, Budget::new(Limits::default()), &mut observer);
        starts.extend(forced(costing, &path, &mut unlimited));
    }
    [&day.vehicle, &roomy].into_iter().find_map(|vehicle| {
        let lenient = Costing { day, vehicle, prices: &prices };
        let valued = starts.iter().filter_map(|tour| Some((lenient.value(tour)?, tour)));
        let initial_tour = valued.min().map(|(_, tour)| tour.clone());
        let settings =
            Settings { seed: settings.seed, initial_tour, ..Settings::new(Objective::Penalty) };
        if search.is_proved() {
            solve_aside(lenient, &settings, TUNING.efforts.closest, search).0
        } else {
            settings.initial_tour
        }
    })
}

/// Explains a day that is proved infeasible. At worst, the answer is every required stop.
///
/// As for a plain problem, a subset is judged on shortest paths through all stops. Partners stay
/// together, so `minimal` says that no stop can be left out with its partners.
pub fn conflict(day: &Day, search: &mut Search) -> Conflict {
    let costing = day.costing(Objective::Penalty);
    let stops = (1..day.plain.end()).filter(|&node| costing.is_required(node)).collect();
    let loose = day.loosened(&mut []);
    let mut conflict = Conflict { stops, minimal: false, may_be_rounding: loose.is_some() };
    let effort = TUNING.efforts.explaining + 8 * search.budget.work();
    let n = day.plain.size();
    if 8 * n * n <= search.budget.memory && (n as u64).pow(3) / 3 < effort {
        // The conflict is true after every step, so a limit can end this anywhere.
        let _ = search.within(effort, |search| {
            let times = shortest(&day.plain.time, n, search)?;
            let effort = effort / SUBSETS_IN_EFFORT;
            shrink(day, &times, &mut conflict, effort, search)?;
            if let Some(loose) = &loose {
                let verdict = is_servable(loose, &conflict.stops, &times, effort, search)?;
                conflict.may_be_rounding = verdict != Some(false);
            }
            Ok(())
        });
    }
    // Every subset was judged on a clock that begins with the release of this stop.
    if let Some(last) = day.awaited.filter(|last| !conflict.stops.contains(last)) {
        conflict.stops.extend(day.partners[last].iter().chain([&last]));
        conflict.minimal = false;
    }
    conflict
}

/// Whether some route serves `stops` with `times` between them; `None` if `effort` does not tell.
fn is_servable(
    day: &Day,
    stops: &[usize],
    times: &Matrix,
    effort: u64,
    search: &mut Search,
) -> Result<Option<bool>, Halt> {
    search.charge(1000 + 10 * stops.len().pow(2))?;
    let part = day.part(stops, times);
    let costing = part.costing(Objective::Penalty);
    let (tour, is_proved) =
        solve_aside(costing, &Settings::new(Objective::Penalty), effort, search);
    Ok(is_proved.then_some(tour.is_some()))
}

/// Drops runs of stops, latest first and ever shorter, while the rest still cannot be served.
fn shrink(
    day: &Day,
    times: &Matrix,
    conflict: &mut Conflict,
    effort: u64,
    search: &mut Search,
) -> Result<(), Halt> {
    let mut is_servable = |stops: &[usize]| is_servable(day, stops, times, effort, search);
    let with_partners = |stops: &[usize]| -> Vec<usize> {
        stops.iter().flat_map(|&node| day.partners[node].iter().copied().chain([node])).collect()
    };
    for node in conflict.stops.clone() {
        let mut alone = with_partners(&[node]);
        alone.sort_unstable();
        if is_servable(&alone)? == Some(false) {
            conflict.stops = alone;
            break;
        }
    }
    let (all, verdict) = (conflict.stops.len(), is_servable(&conflict.stops)?);
    // If all the stops can be served on shortest paths, no subset is the reason.
    if verdict == Some(true) {
        return Ok(());
    }
    let (mut run, mut is_decided) = (2 * all.max(1), true);
    while run > 1 {
        run = run.min(2 * conflict.stops.len().max(1)).div_ceil(2);
        for some in conflict.stops.clone().rchunks(run) {
            let dropped = with_partners(some);
            let rest: Vec<_> =
                conflict.stops.iter().copied().filter(|node| !dropped.contains(node)).collect();
            if rest.len() < conflict.stops.len() {
                match is_servable(&rest)? {
                    Some(false) => conflict.stops = rest,
                    Some(true) => {}
                    None => is_decided &= run > 1,
                }
            }
        }
    }
    conflict.minimal = is_decided && (verdict.is_some() || conflict.stops.len() < all);
    Ok(())
}
