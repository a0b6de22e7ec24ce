//! The default method: local search, relaxation and exact search take turns, each turn longer.

use super::Settings;
use super::parallel::{self, Handout};
use super::region::Region;
use crate::improve::{LocalSearch, Neighbours};
use crate::model::{Objective, Problem};
use crate::preprocess::{Depth, Direction, Graph};
use crate::relax::Reduction;
use crate::search::{Goal, Search, Stop};
use crate::{trace, tune};

/// What the turns begin with.
pub struct Start<'a> {
    region: Region,
    pub local: LocalSearch<'a>,
}

/// Runs until a proof or a limit.
pub fn run(settings: &Settings, search: &mut Search) -> Result<(), Stop> {
    prepare(settings, search).and_then(|start| match settings.threads {
        ..=1 => take_turns(start, None, search),
        _ => parallel::run(start, settings, search),
    })
}

/// After a proof of makespan or duration, spends a little more on the least travel at that value.
pub fn break_ties(seed: u64, search: &mut Search) {
    search.goal = Goal::TieBreak;
    let settings = Settings {
        seed,
        initial_tour: search.best.as_ref().map(|best| best.tour.clone()),
        ..Settings::new(search.objective)
    };
    let effort = tune!("TIE", 1.5e7) as u64 + search.budget.work() / 8;
    // However this ends, the incumbent stays optimal.
    let _ = search.within(effort, |search| run(&settings, search));
    search.goal = Goal::Objective;
}

/// Looks for any tour of another problem. `None` is a proof that there is none.
pub fn any_tour(problem: &Problem, search: &mut Search) -> Result<Option<Vec<usize>>, Stop> {
    search.nested(problem, |search| match run(&Settings::new(search.objective), search) {
        Ok(()) | Err(Stop::Proof) => Ok(search.best.take().map(|best| best.tour)),
        Err(stop) => Err(stop),
    })
}

/// The work of the first turn.
pub fn first_effort(search: &Search) -> u64 {
    tune!("E0", 12000) as u64 * search.problem.size() as u64
}

/// Preprocesses, and tries the plain dynamic programme, which is all that easy instances need.
fn prepare<'a>(settings: &Settings, search: &mut Search<'a>) -> Result<Start<'a>, Stop> {
    let mut graph = Graph::new(search)?;
    if let Some(span) = search.span_limit().filter(|_| search.goal == Goal::TieBreak) {
        graph.limit_span(span);
    }
    if !graph.tighten(Depth::Once, search)? {
        return Err(search.conclude());
    }
    let prices = Reduction::new(&graph, search)?;
    let windows = graph.windows();
    let mut region = Region::new(graph, prices);
    search.raise_bound(region.bound)?;
    region.try_first(tune!("W0", 128) as usize, 2 * first_effort(search), search)?;
    search.raise_bound(region.bound)?;

    let neighbours = Neighbours::nearest(&region.graph, search)?;
    let tour = settings.initial_tour.clone().unwrap_or_else(|| {
        let end = search.problem.end();
        let mut tour: Vec<_> = (0..=end).collect();
        tour[1..end].sort_by_key(|&node| windows[node].0 + windows[node].1);
        tour
    });
    let tour = search.problem.honour_precedences(&tour);
    let mut local = LocalSearch::new(&tour, windows, neighbours, settings.seed, search);
    if settings.initial_tour.is_none() {
        local.place_free_stops(search)?;
    }
    Ok(Start { region, local })
}

/// The main loop. With a `handout`, other threads do most of the local search and the beams.
pub fn take_turns(
    start: Start,
    handout: Option<&Handout>,
    search: &mut Search,
) -> Result<(), Stop> {
    let Start { region, mut local } = start;
    let mut regions = vec![region];
    let mut effort = first_effort(search);
    let mut pace = Pace { spent: 0, needed: 0, has_helpers: handout.is_some() };
    let mut repeated = false;
    loop {
        search.charge(1000)?;
        pace.search(&mut local, effort, regions[0].relies_on_search(), search)?;
        trace!(search, "local {}", search.iterations);
        if tune!("LSONLY", 0) > 0.0 {
            effort *= 2;
            continue;
        }

        if let Some(best) =
            search.best.as_ref().filter(|_| search.minimising() == Objective::Duration)
        {
            let later = regions.iter_mut().find_map(|region| region.split(best.totals.departure));
            regions.extend(later);
        }
        let share = effort / regions.len() as u64;
        each(&mut regions, search, |region, search| region.tighten(share, search))?;
        let before = search.cutoff();
        each(&mut regions, search, |region, search| try_exact(region, &mut local, share, search))?;
        local.extremes = regions
            .iter()
            .map(Region::extremes)
            .fold((0, i64::MAX), |a, b| (a.0.max(b.0), a.1.min(b.1)));
        // A shorter route means tighter windows, and those may settle it before any relaxation.
        repeated = search.cutoff() < before && !repeated;
        if repeated {
            continue;
        }

        each(&mut regions, search, |region, search| region.relax(share, search))?;
        let mut beam_share = tune!("BM", 0.6);
        if let Some(handout) = handout.filter(|_| search.objective != Objective::Duration) {
            regions[0].handout().into_iter().for_each(|region| handout.post(region));
            beam_share /= 8.0;
        }
        each(&mut regions, search, |region, search| {
            region.explore((beam_share * share as f64) as u64, search)
        })?;
        if let Some(advice) = regions[0].advice.take().filter(|_| tune!("ADVICE", 1) > 0.0) {
            local.neighbours.follow(&advice, search)?;
        }
        effort = ((effort as f64 * tune!("EG", 1.4)) as u64).min(1 << 40);
    }
}

/// Decides how much of each turn the local search gets.
struct Pace {
    /// Its work so far, and up to its last improvement.
    spent: u64,
    needed: u64,
    has_helpers: bool,
}

impl Pace {
    /// It gets little at first, when an early proof is likely; then much, until it has long
    /// stopped improving; then little again, unless nothing else can find better tours.
    fn search(
        &mut self,
        local: &mut LocalSearch,
        effort: u64,
        is_relied_on: bool,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let (cutoff, before) = (search.cutoff(), search.budget.work());
        let is_sated = self.spent as f64
            > tune!("SATX", 3) * self.needed as f64
                + tune!("SAT", 400000) * search.problem.size() as f64;
        let share = if before < tune!("EARLY", 4e6) as u64 {
            tune!("LS0", 0.2)
        } else if search.best.is_none() || is_relied_on && !self.has_helpers {
            tune!("LSTREE", 2)
        } else if is_sated || self.has_helpers {
            tune!("LSMIN", 0.125)
        } else {
            tune!("LS", 2)
        };
        local.run((share * effort as f64) as u64, search)?;
        self.spent += search.budget.work() - before;
        if search.cutoff() < cutoff {
            self.needed = self.spent;
        }
        Ok(())
    }
}

/// Tries the dynamic programme with no width to spare. Under makespan and duration one end of the
/// route is usually the bottleneck: from there it either dies out, which is a proof, or shows the
/// local search a way through.
fn try_exact(
    region: &mut Region,
    local: &mut LocalSearch,
    effort: u64,
    search: &mut Search,
) -> Result<(), Stop> {
    if search.minimising() == Objective::Travel && search.best.is_some() {
        let layers = (search.problem.size() as f64 * tune!("PLAYERS", 0.35)) as u64 + 4;
        return region
            .try_exact(
                Direction::Forward,
                layers,
                (tune!("PLAIN", 0.5) * effort as f64) as u64,
                search,
            )
            .map(drop);
    }
    for direction in [Direction::Backward, Direction::Forward] {
        if let Some((stub, departure)) =
            region.try_exact(direction, 8, (tune!("PLAINS", 0.5) * effort as f64) as u64, search)?
        {
            local.graft(&stub, departure, (tune!("GRAFT", 0.1) * effort as f64) as u64, search)?;
        }
    }
    Ok(())
}

/// Runs a step on every region. Then drops the closed ones and publishes the least bound of the
/// rest. With none left, that is the proof.
fn each(
    regions: &mut Vec<Region>,
    search: &mut Search,
    mut step: impl FnMut(&mut Region, &mut Search) -> Result<(), Stop>,
) -> Result<(), Stop> {
    for region in regions.iter_mut() {
        step(region, search)?;
    }
    regions.retain(|region| !region.is_closed(search));
    search.raise_bound(regions.iter().map(|region| region.bound).min().unwrap_or(i64::MAX))
}
