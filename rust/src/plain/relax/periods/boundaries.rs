//! Where to cut the day into periods.

use super::rules::Rules;
use crate::plain::preprocess::Graph;
use crate::search::Search;
use crate::tuning::TUNING;

/// The times to cut the day at, the most useful first.
pub fn boundaries(graph: &Graph, rules: &Rules, search: &Search) -> Vec<i64> {
    let (problem, end) = (search.problem, graph.end());
    let due = |node: usize| rules.late[node].map_or(problem.close[node], |late| late.0);
    let (opens, closes): (Vec<_>, Vec<_>) =
        (1..end).map(|node| (problem.open[node], due(node))).unzip();
    let busy = search.best().map(|best| problem.time.along(&best.tour));
    let mut chosen = if search.is_mostly_idle() {
        by_order(opens, closes)
    } else {
        let first = graph.open[1..end].iter().copied().min().unwrap_or(0);
        let last = graph.close[1..end].iter().copied().max().unwrap_or(0);
        // With no close of its own a stop has the horizon, which no route comes near.
        let reached = busy.map(|busy| 2 * busy + opens.iter().max().unwrap_or(&0));
        let gaps = rules.windows.iter().flatten().flat_map(|windows| windows.windows(2));
        let edges = gaps.flat_map(|gap| [gap[0].close, gap[1].open]);
        by_spread(
            edges.chain(opens).chain(closes).collect(),
            first,
            last.min(reached.unwrap_or(last)),
        )
    };
    // A copy pays only for the least lateness of its period. A period of one typical leg after a
    // deadline makes the copies beyond it dear.
    let leg = busy.unwrap_or(0) / graph.size() as i64;
    let is_soft =
        |time: &&i64| rules.late.iter().flatten().any(|late| (late.0 - **time).abs() <= leg / 4);
    let later = chosen.iter().filter(is_soft).map(|time| time + leg);
    let later: Vec<_> = later.collect();
    chosen.extend(later);
    chosen
}

/// Of the `times` between `first` and `last`, those that many stops share, and that are far from
/// the others.
fn by_spread(mut times: Vec<i64>, first: i64, last: i64) -> Vec<i64> {
    times.retain(|&time| first < time && time < last);
    times.sort_unstable();
    let mut choices: Vec<_> = times
        .chunk_by(|a, b| a == b)
        .map(|same| (same[0], same.len() as i64, (same[0] - first).min(last - same[0])))
        .collect();
    let mut chosen = Vec::new();
    while chosen.len() + 1 < TUNING.periods.most
        && let Some(&(time, ..)) = choices.iter().max_by_key(|(_, count, apart)| count * apart)
    {
        chosen.push(time);
        choices.retain(|choice| {
            (choice.0 - time).abs() > (last - first) / (4 * TUNING.periods.most as i64)
        });
        choices.iter_mut().for_each(|(other, _, apart)| *apart = (*other - time).abs().min(*apart));
    }
    chosen
}

/// The boundaries for a day on which time is plentiful, and only the order matters. Each one lies
/// between as many closes and later openings as it can, if that is worth the copies that it makes.
fn by_order(mut opens: Vec<i64>, mut closes: Vec<i64>) -> Vec<i64> {
    opens.sort_unstable();
    closes.sort_unstable();
    let until = |times: &[i64], last: i64| times.partition_point(|&time| time <= last);
    let mut chosen: Vec<i64> = Vec::new();
    while chosen.len() + 1 < TUNING.periods.most {
        let parted = |&time: &i64| {
            let before = chosen.iter().copied().filter(|&other| other <= time).max();
            let after = chosen.iter().copied().filter(|&other| other > time).min();
            let ended = until(&closes, time) - before.map_or(0, |before| until(&closes, before));
            let opening = after.map_or(opens.len(), |after| until(&opens, after - 1));
            (ended * (opening - until(&opens, time - 1)), time)
        };
        let Some((pairs, time)) = closes.iter().map(parted).max() else { break };
        let copies = until(&opens, time - 1).saturating_sub(until(&closes, time));
        if pairs as f64 <= TUNING.periods.pairs * copies as f64 {
            break;
        }
        chosen.push(time);
    }
    chosen
}
