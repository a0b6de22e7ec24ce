//! The ways to split the tours in two, and the choice among them.
//!
//! Each split asks how often a tour crosses from one set of copies to another. Where the solution
//! does so 1.4 times, one side has the tours that do so at most once, and the other has the rest.

use std::collections::BTreeMap;

use super::layout::{Layout, Link};
use super::model::Model;
use super::rows::{Crossing, Row};
use super::separate::NOISE;
use crate::model::contains;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// What a split counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Question {
    /// Whether the first node comes directly before the second.
    Arc(usize, usize),
    /// Whether two nodes are adjacent, in either order.
    Pair(usize, usize),
    /// Whether a node is served by the end of a period. For period 0, whether it is left out.
    Early(usize, usize),
    /// How often a tour enters a cluster by the end of a period.
    Visits(usize, usize),
}

/// One side of a split: a row that its tours keep.
#[derive(Clone, Debug)]
pub struct Decision(pub(super) Row);

/// Chooses splits, and learns which ones raise the bound.
#[derive(Clone, Debug, Default)]
pub struct Splitter {
    /// For each question that was tried, how often, and the sums of each side's gain for each unit
    /// that the count had to move.
    history: BTreeMap<Question, (f64, [f64; 2])>,
}

impl Question {
    fn crossing(self, layout: &Layout) -> Crossing {
        match self {
            Self::Arc(i, j) => Crossing::between(layout, |node, _| node == i, |node, _| node == j),
            Self::Pair(i, j) => {
                let is_either = |node| node == i || node == j;
                Crossing::between(
                    layout,
                    |node, _| is_either(node),
                    |node, period| is_either(node) && period > 0,
                )
            }
            Self::Early(own, last) => {
                Crossing::between(layout, |_, _| true, |node, period| node == own && period <= last)
            }
            Self::Visits(cluster, last) => {
                let is_inside =
                    |node, period| contains(&layout.clusters[cluster], node) && period <= last;
                Crossing::entering(layout, is_inside)
            }
        }
    }

    /// The tours whose count is at most `most`, and the others. Where it can, a side says which
    /// links its tours never take, since those links can then be dropped.
    fn sides(self, most: i64, layout: &Layout) -> [Decision; 2] {
        let crossing = self.crossing(layout);
        let never = |crossing| Row::AtMost(crossing, 0);
        let above = match self {
            Self::Arc(i, j) => never(Crossing::between(layout, |a, _| a == i, |b, _| b != j)),
            Self::Early(own, last) => {
                never(Crossing::between(layout, |_, _| true, |b, period| b == own && period > last))
            }
            Self::Pair(..) | Self::Visits(..) => Row::AtLeast(crossing.clone(), most + 1),
        };
        let below = Row::AtMost(crossing, most);
        [Decision(below), Decision(above)]
    }
}

impl Splitter {
    /// The split that raises both sides most in a few pivots, with what each side gains. It leaves
    /// the model unfit for anything else.
    pub fn choose(
        &mut self,
        model: &mut Model,
        search: &mut Search,
    ) -> Result<Option<[(Decision, f64); 2]>, Halt> {
        let (taken, objective) = (model.taken(), model.objective());
        let gap = (search.cutoff() as f64 + 1.0 - objective).max(NOISE);
        let score = |gains: [f64; 2]| gains.map(|gain| gain.min(gap) + 1e-3 * gap).iter().product();
        let moves = |count: f64| [count.fract(), 1.0 - count.fract()];
        let (mut known, mut unknown) = (Vec::<(f64, _, _)>::new(), Vec::new());
        for (question, count) in doubts(&taken, &model.layout, search)? {
            let [down, up] = moves(count);
            match self.history.get(&question) {
                Some(&(tries, sums)) => {
                    known.push((
                        score([sums[0] * down / tries, sums[1] * up / tries]),
                        question,
                        count,
                    ));
                }
                None => {
                    unknown.push((down.min(up) * stake(question, model, search), question, count));
                }
            }
        }
        search.charge(200 * taken.len())?;
        for list in [&mut known, &mut unknown] {
            list.sort_by(|a, b| b.0.total_cmp(&a.0));
            // Stops of one cluster are in doubt together, and one of them stands for all.
            list.dedup_by(|a, b| {
                matches!((a.1, b.1), (Question::Early(..), Question::Early(..)))
                    && (a.2 - b.2).abs() < NOISE
            });
        }
        // Many are tried at first, when a good choice saves most and nothing is known.
        let tuning = &TUNING.splits;
        let novelty = tuning.learnt / (tuning.learnt + self.history.len() as f64);
        known.truncate(tuning.known);
        let fresh = tuning.trials + (tuning.first_trials * novelty) as usize - known.len();
        let choices: Vec<_> = known.into_iter().chain(unknown.into_iter().take(fresh)).collect();
        let counts = choices
            .iter()
            .map(|&(_, question, count)| (question.crossing(&model.layout), count.floor()));
        let gains = model.try_each(&counts.collect::<Vec<_>>(), search)?;
        for (&(_, question, count), gains) in choices.iter().zip(&gains) {
            let (tries, sums) = self.history.entry(question).or_default();
            *tries = *tries * tuning.memory + 1.0;
            for ((sum, gain), distance) in sums.iter_mut().zip(gains).zip(moves(count)) {
                *sum = *sum * tuning.memory + gain / distance;
            }
        }
        let tried = choices.into_iter().zip(gains);
        let best = tried.max_by(|a, b| f64::total_cmp(&score(a.1), &score(b.1)));
        Ok(best.map(|((_, question, count), gains)| {
            let [below, above] = question.sides(count as i64, &model.layout);
            [(below, gains[0]), (above, gains[1])]
        }))
    }
}

/// A guess at how much a question that was never tried matters.
fn stake(question: Question, model: &Model, search: &Search) -> f64 {
    let weight = |i, j| {
        let least = search.weights().at(i, j).min(search.weights().at(j, i));
        (1.0 + least as f64 * model.layout.rules.rate as f64 / model.weight_scale).sqrt()
    };
    match question {
        Question::Arc(i, j) => TUNING.splits.arc * weight(i, j),
        Question::Pair(i, j) => weight(i, j),
        Question::Early(..) => TUNING.splits.early,
        Question::Visits(..) => TUNING.splits.visits,
    }
}

/// Whether a count is not a whole number.
pub fn is_in_doubt(count: f64) -> bool {
    (count - count.round()).abs() > 100.0 * NOISE
}

/// The questions that the links `taken` leave in doubt, each with its count.
fn doubts(
    taken: &[(Link, f64)],
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<(Question, f64)>, Halt> {
    let mut parts = Vec::new();
    for &(link, amount) in taken {
        let (tail, head) = layout.ends(link);
        let (i, j) = (tail.node, head.node);
        if i != j {
            let pair = Question::Pair(i.min(j), i.max(j));
            parts.extend([(Question::Arc(i, j), amount), (pair, amount)]);
        }
        let last = layout.periods(j).1;
        parts.extend((head.period..last).map(|period| (Question::Early(j, period), amount)));
    }
    parts.sort_by_key(|part| part.0);
    let sum = |same: &[(Question, f64)]| (same[0].0, same.iter().map(|part| part.1).sum::<f64>());
    let mut counts: Vec<_> = parts.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    for (index, cluster) in layout.clusters.iter().enumerate() {
        let mut entries = vec![0.0; layout.last_period];
        for &(link, amount) in taken {
            let (tail, head) = layout.ends(link);
            if contains(cluster, head.node) && !contains(cluster, tail.node) {
                entries[head.period] += amount;
            }
        }
        search.charge(2 * taken.len())?;
        let mut count = 0.0;
        for (period, more) in entries.into_iter().enumerate().filter(|more| more.1 > NOISE) {
            count += more;
            counts.push((Question::Visits(index, period), count));
        }
    }
    counts.retain(|(_, count)| is_in_doubt(*count));
    Ok(counts)
}
