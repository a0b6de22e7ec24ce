//! Every number that was chosen by measuring. None of them can make an answer wrong.
//!
//! Work is counted in units of a nanosecond or two. A share is a multiple of a turn's work.

#![allow(missing_docs, reason = "each value is described where it is set")]

/// Declares each group of values as a struct of its own, beside the values.
macro_rules! tuning {
    ($($group:ident: $kind:ident { $($name:ident: $type:ty = $value:expr,)* })*) => {
        $(pub struct $kind { $(pub $name: $type,)* })*
        pub struct Tuning { $(pub $group: $kind,)* }
        pub const TUNING: Tuning = Tuning { $($group: $kind { $($name: $value,)* },)* };
    };
}

tuning! {
    turns: Turns {
        // The first turn's work for each node, and how much longer each turn is than the last.
        first: u64 = 14_000,
        growth: f64 = 1.4,
        // Until this much work is done an early proof is likely.
        early: u64 = 6_000_000,
    }
    // The work for a step beside the main loop, which may be left undone.
    efforts: Efforts {
        // Breaking ties, on top of an eighth of what the proof took, and the same on a tiny instance.
        ties: u64 = 11_000_000,
        tiny_ties: u64 = 400_000_000,
        // A rule of preprocessing that is cubic in the nodes.
        cubic: u64 = 30_000_000,
        // Trying further first arcs in the nearest feasible neighbour, and then insertion alone.
        first_arcs: u64 = 30_000_000,
        // Without a tour: finding any order that the arcs allow, and then making it least late.
        any_order: u64 = 400_000_000,
        closest: u64 = 30_000_000,
        // Explaining why there is no answer, on top of a multiple of what the proof took.
        explaining: u64 = 400_000_000,
    }
    shares: Shares {
        // The local search: while there is no tour, while it is improving, and otherwise.
        seeking: f64 = 4.0,
        improving: f64 = 2.0,
        idle: f64 = 0.12,
        // It counts as improving for twice its work up to its last success, plus this.
        patience: u64 = 18_000_000,
        // Refuting the busiest parts of the day, while there is no tour.
        parts: f64 = 2.0,
        // The dynamic programme from a bottleneck, and the beams.
        programme: f64 = 0.45,
        beam: f64 = 0.7,
        // After this much work, a local search that has stopped improving gets half as much.
        settled: u64 = 100_000_000,
        // Branch and cut while its bound has the better outlook, and any other bound that has not.
        ahead: f64 = 6.0,
        behind: f64 = 0.3,
        // While it leads, what is left of the shares of the local search, and of the ng-routes and
        // the beams. The latter get less still once its proof is in sight.
        beside_branching: f64 = 0.6,
        following: f64 = 0.15,
        nearly_over: f64 = 0.03,
        // The part of its work that is added for searching from its solutions.
        exploring: f64 = 0.08,
        // It is tried where the windows leave this much of the pairs of stops unordered, or this
        // much if the vehicle mostly waits.
        freedom: f64 = 0.97,
        idle_freedom: f64 = 0.6,
        // And on slots that overlap, if more than so many stops are open at once.
        crowd: usize = 31,
        // It starts after this much work for each arc, which is when the tour is usually good.
        branching_after: u64 = 1500,
        // Where it is not expected to do well, it starts no sooner than this.
        fallback: u64 = 200_000_000,
        // On a large instance it waits only for this work, plus a few pricings.
        longest_wait: u64 = 30_000_000,
        // Past this many nodes, beams are too slow to be the way to better tours.
        large: usize = 300,
        // Past this many nodes, a quick tour comes before the preprocessing.
        quick_start: usize = 300,
    }
    arcs: Arcs {
        // How much forced waiting counts against an arc, next to driving, in a list of near stops.
        waiting: f64 = 0.2,
    }
    local: Local {
        // The arcs into and out of each node that a move may add.
        neighbours: usize = 6,
        // The further ones among stops whose windows differ by at most this part of their width.
        alike: usize = 4,
        likeness: f64 = 0.3,
        // A search from a relaxation's solution: its rounds per node, and its part of the temperature.
        scouting: f64 = 1.5,
        scouts_heat: f64 = 0.45,
        // Rounds per node in the first annealing cycle, and how much longer each cycle is.
        cycle: f64 = 2.5,
        cycle_growth: f64 = 1.5,
        // The first temperature of a cycle, in typical steps from one neighbour to a later one.
        temperature: f64 = 1.5,
        // The part of the kicks that are double bridges, and their longest segment.
        bridges: f64 = 0.3,
        segment: usize = 36,
        // The most strings in a ruin, and the longest. Their stops go back within twice that.
        strings: usize = 5,
        string: usize = 8,
        // How many positions a string may lie from the first, or a stop may slide.
        reach: usize = 80,
        // Rounds between two choices of a deadline, under makespan and duration.
        aim_rounds: usize = 150,
    }
    // The price of time warp, in multiples of the weight that goes with a unit of time.
    penalty: Penalty {
        first: f64 = 8.0,
        // The least with a tour in hand, and the price past which a walk is stuck and starts over.
        least: f64 = 2.0,
        most: f64 = 1000.0,
        // How fast it moves with a tour in hand.
        rate: f64 = 0.018,
        // Without a tour the price is this many times lower, and moves this many times faster.
        seeking: f64 = 5.0,
    }
    ascent: Ascent {
        // A target is at most this many times the value in hand.
        reach: f64 = 1.2,
        // What the step shrinks by when the value stalls.
        rho: f64 = 0.7,
        // The part of the last direction kept: on ng-routes tuned from afar, and elsewhere.
        rough_momentum: f64 = 0.5,
        momentum: f64 = 0.75,
        // The weight of each step in the moving average of the multipliers.
        averaging: f64 = 0.28,
    }
    tree: Tree {
        // It is tried where the windows leave this much of the pairs of stops unordered.
        freedom: f64 = 0.8,
        // With fewer nodes than this, the period programme comes soon enough without it.
        nodes: usize = 100,
        // After this much work it is tried anywhere, until the ng-routes have a bound.
        after: u64 = 20_000_000,
        // Steps without a better value before the step shrinks, and the factor at which it ends.
        patience: usize = 15,
        converged: f64 = 5e-3,
    }
    periods: Periods {
        // The most periods, and the most links that cutting the day may make.
        most: usize = 10,
        links: usize = 400_000,
        // Where only the order matters, the pairs of stops that a boundary must part for each copy.
        pairs: f64 = 0.25,
        // The arcs into and out of each node that the cuts of the day are chosen on.
        core: usize = 16,
        // The links into and out of each copy that the simplex method starts with, and the columns
        // that it keeps for each row.
        first_links: usize = 4,
        columns: f64 = 4.0,
        // A row goes when it has been slack for this many rounds.
        idle_rounds: usize = 3,
        // Cutting ends after so many rounds that have not closed this part of the gap. What is
        // broken by less than that part is left alone.
        patience: usize = 3,
        gain: f64 = 0.02,
        // The most lifted cuts of each kind in a round. Their sets hold up to twice as many stops.
        lifted: usize = 15,
        // The most cuts around clusters in a round, and against late paths.
        clusters: usize = 10,
        paths: usize = 5,
        // Blossoms and late paths are sought once a round has fewer cuts than this.
        few: usize = 5,
        // A maximum flow first takes the paths that have this much room.
        wide: f64 = 0.04,
        // The gradient method: its restarts in a round, the steps between them, and how much longer
        // its dual steps are than its primal ones.
        restarts: usize = 3,
        steps: usize = 50,
        balance: f64 = 10.0,
    }
    // Branching.
    splits: Splits {
        // The splits that are tried, how many of them for their past gains, and the pivots for a side.
        trials: usize = 6,
        known: usize = 4,
        pivots: usize = 10,
        // The further trials at first. They have halved once so many splits have been tried.
        first_trials: f64 = 30.0,
        learnt: f64 = 100.0,
        // What is left of a split's past gains when it is tried again.
        memory: f64 = 0.8,
        // How much an untried split is taken to matter, next to one on whether two stops are adjacent.
        arc: f64 = 0.25,
        early: f64 = 3.0,
        visits: f64 = 2.5,
        // A subproblem is put aside once it is this part of the gap ahead of the worst.
        lead: f64 = 0.25,
        // The solutions that are kept for the local search.
        guesses: usize = 16,
    }
    // Both kinds of ng-routes.
    routes: Routes {
        // The arcs into and out of each node that the multipliers are tuned on.
        core: usize = 8,
        // The members per node that the ng-sets gain at a time.
        growth: f64 = 0.25,
        // A pricing of less work than this is made as soon as the rough tuning ends.
        short_pricing: u64 = 6_000_000,
    }
    grid: Grid {
        // The first step factor, the least that a turn starts with, and the patience.
        factor: f64 = 1.4,
        least_factor: f64 = 0.3,
        patience: usize = 3,
        // The part of its work that goes to tuning, not pricing.
        tuning: f64 = 0.7,
        // The first turn is stretched by the gap over this: a poor bound wastes its pricing.
        usual_gap: f64 = 0.03,
        // Steps between two growths of the ng-sets.
        steps: usize = 14,
        // The most pulls that a grid may start with, for each node.
        pulls: f64 = 3000.0,
    }
    // Rough tuning, where there is no grid.
    coarse: Coarse {
        // The size of each ng-set at first, and the size up to which sets grow freely.
        first_set: usize = 4,
        set: usize = 7,
        // The factor at which it ends, and the patience.
        least_factor: f64 = 0.09,
        patience: usize = 5,
        // Ticks in a typical arc.
        ticks: f64 = 2.2,
        // How much dearer than an earlier label one may be, in spreads, if its memory differs.
        tolerance: f64 = 0.4,
        // It ends within this part of the first gap from the cutoff.
        margin: f64 = 0.07,
        // Steps between two growths of the ng-sets.
        steps: usize = 6,
    }
    // Fine tuning, on a restricted graph of near-best routes.
    fine: Fine {
        // The greatest step factor, and the steps on one graph.
        factor: f64 = 0.3,
        steps: usize = 50,
        // How much dearer than the best route the first graph's routes may be, in spreads.
        margin: f64 = 0.4,
        // How far a multiplier may move on one graph, as a part of the margin.
        trust: f64 = 0.065,
        // A graph has an edge for so much of the work of a pass.
        work_per_edge: f64 = 430.0,
        // The ng-sets grow when a graph promises less than this part of the gap.
        slow: f64 = 0.6,
        // Tuning between two pricings, as a multiple of a pricing's work, and the work that is
        // let off: easy instances need little more than a first pricing.
        per_pricing: f64 = 1.3,
        cheap_pricing: f64 = 1e6,
    }
    beam: Beam {
        // The widest layer that the first dynamic programme takes on.
        first_width: usize = 180,
        // About how many wide layers it takes to get through a bottleneck.
        bottleneck: u64 = 8,
        // The part of the work for each of the two narrow beams that choose a direction.
        probe: f64 = 0.08,
        // How many times wider a beam may be than the last.
        growth: f64 = 8.0,
        // A proof is near if it should take less than this many times the work done so far.
        near: f64 = 2.2,
    }
    // The turns of a true day, and its bound.
    days: Days {
        // The work for trying the bare programme at once.
        outright: u64 = 400_000,
        // The least work of a helper thread between two looks at the board.
        helping: u64 = 400_000,
        // From this many nodes on, a partial route is not completed to start the closest tour.
        completing: usize = 300,
        // The nanoseconds that a timetable may take for each stop and label.
        label_nanos: u64 = 150,
        // The first turn's work for each node, and how much longer each turn is than the last.
        first: u64 = 30_000,
        turn_growth: f64 = 1.5,
        // The shares of the local search, while it is improving and otherwise. It counts as
        // improving for twice its work up to its last success, plus the persistence.
        improving: f64 = 1.5,
        idle: f64 = 0.3,
        persistence: u64 = 60_000_000,
        // The shares of the plain relaxation, the ng-routes and the beam.
        relaxed: f64 = 0.3,
        routes: f64 = 1.0,
        beam: f64 = 0.7,
        // After so much work the beam gets this many times its share, at the cost of the others.
        long: u64 = 400_000_000,
        late: f64 = 1.8,
        // Branch and cut starts late up to this many nodes. Under the penalty objective it starts
        // only while the bound is below this part of the value.
        small: usize = 30,
        wide: f64 = 0.7,
        // It starts late on slots that overlap too, unless more than so many stops are open at once.
        crowd: usize = 18,
        // The share for searching from the route of the bound.
        exploring: f64 = 0.5,
        // The arcs into and out of each node that the multipliers of a large day are tuned on.
        core: usize = 12,
        // The passes that a turn aims at, and how much dearer longer memories may make one.
        passes: f64 = 50.0,
        overrun: f64 = 1.5,
        // The fewest passes that are worth a turn, and the most work for a pass on a sharp clock.
        fewest_passes: f64 = 25.0,
        dearest_pass: f64 = 2e7,
        // The most ticks for each node, and the most drift as a part of the day.
        ticks: f64 = 200.0,
        drift: f64 = 0.005,
        // The first step factor, the least that a turn starts with, the patience and the momentum.
        factor: f64 = 1.0,
        least_factor: f64 = 0.3,
        patience: usize = 6,
        momentum: f64 = 0.7,
        // Steps between two growths of the ng-sets, and the members per node that they gain.
        steps: usize = 12,
        growth: f64 = 0.25,
        // The largest ng-set, and the most stops inside a cycle that is ruled out.
        set: usize = 6,
        cycle: usize = 5,
    }
    // The local search of a true day.
    anneal: Anneal {
        // The work for each node in the first cycle, and how much longer each cycle is.
        cycle: u64 = 200_000,
        cycle_growth: f64 = 1.5,
        // The part of the worse routes accepted as a cycle starts and ends, and how fast the
        // temperature follows.
        hot: f64 = 0.2,
        cold: f64 = 0.02,
        regulation: f64 = 0.03,
        // Where time has a price: the most that a move may add to the arcs, in spreads, and the
        // part of that which its first new arc may.
        detour: f64 = 1.5,
        margin: f64 = 0.3,
        // The stops near each node, and how many of them a move may add an arc to.
        near: usize = 40,
        arcs: usize = 8,
        // The most stops that a move carries along, and the most that it reverses.
        carried: usize = 80,
        reversed: usize = 36,
        // The most strings in a ruin, and the longest.
        strings: usize = 3,
        string: usize = 16,
        // The higher this is, the rarer large ruins are.
        skew: f64 = 1.5,
        // The random stops that a round tries besides the near ones.
        far: usize = 10,
        // How often a round puts an unserved stop on first, and moves a break or the departure.
        forced: f64 = 0.5,
        retiming: f64 = 0.3,
        // The most that a stop's worth is raised at random. One place in 2^blink is passed over.
        noise: f64 = 1.0,
        blink: usize = 5,
        // What a typical arc counts for, beside a typical skip penalty and a price of time.
        room: f64 = 0.1,
        haste: f64 = 0.3,
        // The first price of a required stop's absence, in typical stops; how fast it rises in a
        // round, and falls for one stop while none is absent.
        absence: f64 = 10.0,
        repricing: f64 = 0.01,
        relief: f64 = 0.05,
    }
    rounds: Rounds {
        // A fleet's first round of annealing: its work for each stop, and how much longer the next is.
        first: f64 = 80_000.0,
        growth: f64 = 5.0,
        // Rounds hardly grow past this work for each pair of stops.
        long: f64 = 3500.0,
        // The shares of recombining, of annealing what that found, and of the single-route solver.
        recombine: f64 = 0.3,
        polish: f64 = 0.1,
        sequence: f64 = 0.02,
        // The proofs' share in so many early rounds, and after them.
        early: usize = 8,
        early_share: f64 = 0.3,
        late_share: f64 = 1.5,
        // The bound is not begun unless it can have this work, times the cube of the number of stops.
        least: f64 = 1.0,
        // Listing every route has the annealing's work up to this many stops, and less beyond.
        small: f64 = 16.0,
        // The part of the time left that a last round takes. The rest is for what follows it.
        last: f64 = 0.95,
        // Until this much work is done, one pause could spoil the measured pace. So the pace counts
        // as at least this much work a second.
        measured: f64 = 5e7,
        slowest: f64 = 1e8,
    }
    // The nanoseconds that are kept back from a fleet's time limit, for reporting its plan.
    report: Report {
        // For each route, and for each stop of the fleet in each route's schedule.
        route: usize = 100_000,
        place: usize = 100,
        // For each stop, and for asking each kind of vehicle why it is left out.
        stop: usize = 6000,
        reason: usize = 30,
    }
    fleet: Fleet {
        // A round's first temperature, in mean arcs, and that for polishing a recombined plan.
        hot: f64 = 1.2,
        warm: f64 = 0.05,
        // If optional stops are left out: the part of a round that is hot enough to choose among
        // them, its first scale as a part of the largest prize missed, and what that shrinks to.
        choosing: f64 = 0.8,
        choice_heat: f64 = 0.8,
        choice_cooling: f64 = 0.05,
        // The prize, in such temperatures, under which a stop may be passed over.
        least_prize: f64 = 2.0,
        // How often a ruin is around a stop left out, and how often large prizes go in first.
        wanted: f64 = 0.3,
        by_prize: f64 = 0.6,
        // A ruin takes out so many stops on average, in strings of at most this length.
        removed: f64 = 10.0,
        string: f64 = 10.0,
        // How often a ruin exchanges two routes' tails, or an insertion opens a route unasked.
        tails: f64 = 0.3,
        opening: f64 = 0.02,
        // Among vehicles of several sizes, a ruin empties a tour this often, over its stops.
        whole: f64 = 0.5,
        // The tours of a stop's so many nearest may move to a larger vehicle for it.
        upgrades: usize = 13,
        // How often an insertion passes over a place.
        blink: f64 = 0.02,
        // The stops that count as near each stop.
        neighbours: usize = 100,
        // With more stops than this, a fleet that is not plain gets a hasty first plan.
        hasty: usize = 200,
        // The single-route solver's work for each stop of a cluster, and the most for one route.
        cluster: u64 = 200_000,
        sequence: u64 = 6_000_000,
        // Routes are kept for recombining from plans within this part of the best, up to so many for
        // each stop, and priced by so many subgradient steps.
        good: f64 = 0.08,
        pool: usize = 100,
        steps: usize = 60,
    }
    // The subgradient ascent on a pool of routes, for recombining and for the bound.
    pool: Pool {
        factor: f64 = 0.4,
        patience: usize = 8,
    }
    fleet_bound: FleetBound {
        // The bound's pool holds so many routes for each stop.
        pool: usize = 15,
        // The subgradient steps between two pricings.
        steps: usize = 8,
        // Each dual starts at this part of a mean one, and may rise by at least this part meanwhile.
        start: f64 = 0.8,
        rise: f64 = 0.05,
        // The first tolerance, that below which the relaxation is tightened, and the last.
        rough: f64 = 0.2,
        fine: f64 = 0.015,
        finest: f64 = 0.0005,
        // A route may be this many tolerances below zero before its labels are raised.
        depth: f64 = 30.0,
        // The first size of a neighbourhood.
        memory: usize = 4,
        // The most first neighbourhoods that one stop is in.
        holders: usize = 64,
        // A route counts as driven above this usage.
        driven: f64 = 0.02,
        // Following a load is ten times the work, so overloads must be this many times the repeats.
        overload: f64 = 6.0,
        // It is followed at once if this part of it is too much.
        heavy: f64 = 0.4,
    }
}
