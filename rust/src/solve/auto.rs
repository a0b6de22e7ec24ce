//! The default method: local search, relaxation and exact search take turns, each turn longer.

use super::Settings;
use super::pace::{Pace, Rivals};
use super::parallel::{self, Handout};
use super::prepare::refine_reach;
use super::region::Region;
use crate::improve::{LocalSearch, Neighbours};
use crate::model::{Objective, Problem};
use crate::preprocess::{Depth, Direction, Graph};
use crate::relax::Reduction;
use crate::search::{Goal, Inbox, Search, Stop};

/// The work of the first turn for each node, how much longer each turn is, and the longest.
const FIRST_TURN: u64 = 14_000;
const TURN_GROWTH: f64 = 1.4;
const LONGEST_TURN: u64 = 1 << 40;
/// A turn of up to this much work is short.
const SHORT_TURN: u64 = 2_000_000;
/// What the parts get, as multiples of the relaxations' effort. `Pace` has the local search's.
/// Beams get the first share while a turn is short, and the second after that.
const BEAM_SHARE: (f64, f64) = (0.95, 0.5);
const EXACT_SHARE: f64 = 0.45;
const GRAFT_SHARE: f64 = 0.18;
/// The widest layer that the first dynamic programme will take on.
const FIRST_WIDTH: usize = 180;
/// About how many wide layers it takes to get through a bottleneck.
const BOTTLENECK_LAYERS: u64 = 8;
/// The work for breaking ties, on top of an eighth of what the proof took.
const TIE_EFFORT: u64 = 15_000_000;
/// Up to this many nodes it may take this much instead, which all but always settles them.
const SMALL_TIES: (usize, u64) = (16, 400_000_000);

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
        initial_tour: search.best().map(|best| best.tour.clone()),
        ..Settings::new(search.objective)
    };
    let allowance = if search.problem.size() <= SMALL_TIES.0 { SMALL_TIES.1 } else { TIE_EFFORT };
    let effort = allowance + search.budget.work() / 8;
    // However this ends, the incumbent stays optimal.
    let _ = search.within(effort, |search| run(&settings, search));
    search.goal = Goal::Objective;
}

/// Looks for any tour of another problem. `None` is a proof that there is none.
pub fn any_tour(problem: &Problem, search: &mut Search) -> Result<Option<Vec<usize>>, Stop> {
    search.nested(problem, |search| match run(&Settings::new(search.objective), search) {
        Ok(()) | Err(Stop::Proof) => Ok(search.best().map(|best| best.tour.clone())),
        Err(stop) => Err(stop),
    })
}

/// The work of the first turn.
pub fn first_effort(search: &Search) -> u64 {
    FIRST_TURN * search.problem.size() as u64
}

/// Preprocesses, and tries the plain dynamic programme, which is all that easy instances need.
fn prepare<'a>(settings: &Settings, search: &mut Search<'a>) -> Result<Start<'a>, Stop> {
    let mut graph = Graph::new(search)?;
    if let Some(span) = search.span_limit().filter(|_| search.goal == Goal::TieBreak) {
        graph.limit_span(span);
    }
    refine_reach(&mut graph, first_effort(search) / 4, search)?;
    if !graph.tighten(Depth::Once, search)? {
        return Err(search.conclude());
    }
    let prices = Reduction::new(&graph, search)?;
    let windows = graph.windows();
    let mut region = Region::new(graph, prices);
    search.raise_bound(region.bound)?;
    region.try_first(FIRST_WIDTH, 2 * first_effort(search), search)?;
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
    mut handout: Option<(&Handout, &mut Inbox)>,
    search: &mut Search,
) -> Result<(), Stop> {
    let Start { region, mut local } = start;
    let (mut regions, mut pace) = (vec![region], Pace::default());
    let (mut effort, mut repeated) = (first_effort(search), false);
    loop {
        search.charge(1000)?;
        if let Some((_, inbox)) = &mut handout {
            inbox.deliver(search)?;
        }
        let rivals = if handout.is_some() { Rivals::Threads } else { regions[0].rivals() };
        pace.run(&mut local, effort, rivals, search)?;
        if let Some(best) = search.best().filter(|_| search.minimising() == Objective::Duration) {
            let later = regions.iter_mut().find_map(|region| region.split(best.totals.departure));
            regions.extend(later);
        }

        let (share, cutoff) = (effort / regions.len() as u64, search.cutoff());
        each(&mut regions, search, |region, search| region.tighten(share, search))?;
        each(&mut regions, search, |region, search| try_exact(region, &mut local, share, search))?;
        local.extremes = regions
            .iter()
            .map(Region::extremes)
            .fold((0, i64::MAX), |a, b| (a.0.max(b.0), a.1.min(b.1)));
        // A shorter route means tighter windows, and those may settle it before any relaxation.
        repeated = search.cutoff() < cutoff && !repeated;
        if repeated {
            continue;
        }

        each(&mut regions, search, |region, search| region.relax(share, search))?;
        let mut beams = part(BEAM_SHARE.0, share.min(SHORT_TURN)).max(part(BEAM_SHARE.1, share));
        if let Some((handout, _)) =
            handout.as_ref().filter(|_| search.objective != Objective::Duration)
        {
            regions[0].handout().into_iter().for_each(|region| handout.post(region));
            beams /= 8;
        }
        each(&mut regions, search, |region, search| region.explore(beams, search))?;
        if let Some(advice) = regions[0].take_advice() {
            local.neighbours().follow(&advice, search)?;
        }
        effort = part(TURN_GROWTH, effort).min(LONGEST_TURN);
    }
}

fn part(share: f64, effort: u64) -> u64 {
    (share * effort as f64) as u64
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
    let exact = part(EXACT_SHARE, effort);
    if search.minimising() == Objective::Travel && search.best().is_some() {
        let layers = search.problem.size() as u64 / 3 + 4;
        return region.try_exact(Direction::Forward, layers, exact, search).map(drop);
    }
    for direction in [Direction::Backward, Direction::Forward] {
        if let Some((stub, departure)) =
            region.try_exact(direction, BOTTLENECK_LAYERS, exact, search)?
        {
            local.graft(&stub, departure, part(GRAFT_SHARE, effort), search)?;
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
