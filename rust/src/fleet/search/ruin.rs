//! String removal (Christiaens and Vanden Berghe 2020), and exchanges of tails at the gaps.

use fastrand::Rng;

use super::draft::{Draft, NOBODY};
use super::tour::Tour;
use crate::tuning::TUNING;

/// Takes strings of stops out of the tours around a random stop.
#[derive(Default)]
pub struct Ruin {
    /// The stops to put in: those taken out, and some that were not served.
    pub removed: Vec<usize>,
    /// Each tour that was cut, and how many of its stops come before the gap.
    gaps: Vec<(usize, usize)>,
    tails: [Vec<usize>; 2],
}

impl Ruin {
    /// Ruins `draft` around `seed`, or around any stop. If it returns false, the draft breaks a
    /// rule and must be undone.
    pub fn apply(&mut self, draft: &mut Draft, seed: Option<usize>, rng: &mut Rng) -> bool {
        let (fleet, tuning) = (draft.fleet, &TUNING.fleet);
        self.removed.clear();
        self.gaps.clear();
        let lengths = draft.tours.iter().map(Tour::len).filter(|&len| len > 0);
        let (used, served) = lengths.fold((0, 0), |sum, len| (sum.0 + 1, sum.1 + len));
        let longest = tuning.string.min(served as f64 / f64::from(used.max(1)));
        let strings = (rng.f64() * (4.0 * tuning.removed / (1.0 + longest) - 1.0)) as usize + 1;
        let seed = seed.unwrap_or_else(|| fleet.stops[rng.usize(..fleet.stops.len())]);
        if served < fleet.stops.len() {
            let near = fleet.neighbours[seed].iter().filter(|&&stop| !draft.is_served(stop));
            self.removed.extend(near.take(1 + rng.usize(..tuning.removed as usize)));
            draft.scratch.work += fleet.neighbours[seed].len();
        }
        draft.scratch.work += 60 + draft.tours.len();
        for &stop in &fleet.neighbours[seed] {
            let index = draft.owner[stop];
            if self.gaps.len() == strings {
                break;
            }
            if index != NOBODY && self.gaps.iter().all(|gap| gap.0 != index) {
                self.cut(draft, stop, longest, rng);
            }
        }
        self.gaps.is_empty() || rng.f64() >= tuning.tails || self.exchange(draft, rng)
    }

    /// Takes out a string around `stop`. Half the time a run of stops in its middle stays.
    fn cut(&mut self, draft: &mut Draft, stop: usize, longest: f64, rng: &mut Rng) {
        let (fleet, index) = (draft.fleet, draft.owner[stop]);
        let tour = &draft.tours[index];
        let (len, at) = (tour.len(), tour.position(stop).unwrap_or(1));
        let mut count = ((rng.f64() * longest.min(len as f64)) as usize + 1).min(len);
        // A vehicle is given up only if all its stops go at once.
        if fleet.has_sizes && self.gaps.is_empty() && rng.f64() * (len as f64) < TUNING.fleet.whole
        {
            count = len;
        }
        let is_split = count > 1 && count < len && rng.bool();
        let kept = if is_split { rng.usize(1..=len - count) } else { 0 };
        let span = count + kept;
        let from = rng.usize((at + 1).saturating_sub(span).max(1)..=at.min(len + 1 - span));
        let head = if is_split { rng.usize(1..count) } else { count };
        let positions = (from..from + head).chain(from + head + kept..from + span);
        let first = self.removed.len();
        let nodes = positions.map(|position| tour.calls[position].node);
        self.removed.extend(nodes.filter(|&node| node != tour.calls[0].node));
        // Only a whole bundle can change vehicles, and only a part of a long one can be improved.
        for member in first..self.removed.len() {
            let bundle = fleet.bundle(self.removed[member]);
            if bundle.len() > 1 && rng.usize(..bundle.len().pow(2)) < 4 {
                for &other in bundle {
                    if draft.owner[other] == index && !self.removed[first..].contains(&other) {
                        self.removed.push(other);
                    }
                }
            }
        }
        draft.scratch.work += 30 + len;
        draft.remove(index, &mut self.removed, first);
        self.gaps.push((index, (from - 1).min(draft.tours[index].len())));
    }

    /// Swaps what follows the gaps of two tours. One may be idle, which splits the other. Or else
    /// the two swap all their stops, and so their vehicles.
    fn exchange(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let mut first = self.gaps[0];
        let mut second = self.gaps[rng.usize(..self.gaps.len())];
        if second == first {
            let kind = rng.usize(..draft.fleet.kinds.len());
            second = (draft.spare(kind).unwrap_or_else(|| rng.usize(..draft.tours.len())), 0);
        }
        if draft.tours[first.0].kind != draft.tours[second.0].kind && rng.bool() {
            (first.1, second.1) = (0, 0);
        }
        if first.0 == second.0 {
            return true;
        }
        let pairs = [(first, second), (second, first)];
        for (stops, (own, other)) in self.tails.iter_mut().zip(pairs) {
            stops.clear();
            let (tour, source) = (&draft.tours[own.0], &draft.tours[other.0]);
            let vehicle = &draft.fleet.kinds[tour.kind].vehicle;
            let reload = (vehicle.reloads > 0).then_some(vehicle.start);
            let moved = |node| if node == source.calls[0].node { reload } else { Some(node) };
            stops.extend(tour.nodes().take(own.1));
            stops.extend(source.nodes().skip(other.1).filter_map(moved));
            draft.scratch.work += 4 * stops.len();
        }
        // Both are assigned in any case, so that each stop has one owner to undo.
        (draft.assign(first.0, &self.tails[0]) & draft.assign(second.0, &self.tails[1]))
            && draft.is_lawful(first.0)
            && draft.is_lawful(second.0)
    }
}
