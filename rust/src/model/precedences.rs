//! Checks the caller's precedences.

use super::{Input, InputError};

impl Input<'_> {
    /// For each of `size` nodes, the customers that must come before it.
    pub(super) fn predecessors(
        &self,
        caller: &[usize],
        size: usize,
    ) -> Result<Vec<Vec<usize>>, InputError> {
        let mut predecessors = vec![Vec::new(); size];
        let mut node_of = vec![0; self.service.len()];
        for (node, &stop) in caller.iter().enumerate().skip(1) {
            node_of[stop] = node;
        }
        for &(before, after) in self.precedences {
            let problem = if before == after {
                "the precedences form a cycle: {0} before {1}"
            } else if after == self.start {
                "{0} cannot come before {1}, which is the start"
            } else if before != self.start && Some(before) == self.end {
                "{0} is the end, so it cannot come before {1}"
            } else {
                if self.is_customer(before) && self.is_customer(after) {
                    predecessors[node_of[after]].push(node_of[before]);
                }
                continue;
            };
            return Err(InputError::new(problem, &[before, after]));
        }
        let Some(cycle) = find_cycle(&predecessors) else { return Ok(predecessors) };
        let labels: Vec<_> = (0..cycle.len()).chain([0]).map(|k| format!("{{{k}}}")).collect();
        let stops: Vec<_> = cycle.iter().map(|&node| caller[node]).collect();
        Err(InputError::new(
            format!("the precedences form a cycle: {}", labels.join(" before ")),
            &stops,
        ))
    }
}

/// A cycle of nodes, each required before the next.
fn find_cycle(predecessors: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut finished = vec![false; predecessors.len()];
    let mut depth = vec![None; predecessors.len()];
    let mut path: Vec<(usize, usize)> = Vec::new();
    for root in 0..predecessors.len() {
        path.push((root, 0));
        while let Some((node, next)) = path.pop() {
            depth[node] = Some(path.len());
            let Some(&before) = predecessors[node].get(next) else {
                finished[node] = true;
                continue;
            };
            path.push((node, next + 1));
            match depth[before] {
                _ if finished[before] => {}
                Some(first) => {
                    return Some(path[first..].iter().rev().map(|step| step.0).collect());
                }
                None => path.push((before, 0)),
            }
        }
    }
    None
}
