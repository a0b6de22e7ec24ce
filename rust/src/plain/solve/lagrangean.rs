//! The method of Herrero, Guimarans and Ramos: their Algorithm 2.

use std::collections::HashSet;

use super::prepare::{assignment_bound, preprocess};
use crate::plain::construct::{Insertion, feasible_prefix, insert, nearest_feasible_neighbour};
use crate::plain::improve::swap_and_exchange;
use crate::plain::relax::{Ascent, OneTree, Repair, StepPolicy, StepRule};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The geometric rule's first step, as a share of the mean arc.
const FIRST_STEP: f64 = 0.1;
/// Without a tour, Polyak's rule aims this far above the best bound.
const BLIND_TARGET: f64 = 1.1;
/// The least number of steps without a better bound before the step shrinks.
const MIN_PATIENCE: usize = 20;

/// The method's parameters.
#[derive(Clone, Copy, Debug)]
pub struct LagrangeanConfig {
    /// The step rule.
    pub step_rule: StepRule,
    /// What the step shrinks by after n steps without a better bound.
    pub rho: f64,
    /// Insertion runs when the squared subgradient norm is below this. `None` means n / 2.
    pub zeta: Option<f64>,
    /// The number of subgradient steps.
    pub iterations: u64,
}

impl Default for LagrangeanConfig {
    fn default() -> Self {
        Self { step_rule: StepRule::Polyak, rho: 0.5, zeta: None, iterations: 1500 }
    }
}

/// Trees come back again and again as the multipliers settle, and insertion would only repeat itself.
#[derive(Default)]
struct RecentPaths(HashSet<Vec<usize>>);

impl RecentPaths {
    const CAPACITY: usize = 256;

    /// Whether `path` is new.
    fn insert(&mut self, path: Vec<usize>) -> bool {
        if self.0.len() == Self::CAPACITY {
            self.0.clear();
        }
        self.0.insert(path)
    }
}

/// Runs the method to its end.
pub fn run(config: LagrangeanConfig, search: &mut Search) -> Result<(), Halt> {
    let n = search.problem.size();
    let graph = preprocess(search)?;
    let mean_arc = assignment_bound(&graph, search)?.mean_arc;
    let paths = nearest_feasible_neighbour(search)?;
    let mut patience = search.budget.work() + TUNING.efforts.first_arcs;
    for path in paths {
        complete(&path, search)?;
        untangle(&mut patience, search)?;
        if search.best().is_some() {
            break;
        }
    }
    if OneTree::bytes(n) > search.budget.memory {
        return Ok(());
    }

    let mut tree = OneTree::new(&graph, 0.0, search)?;
    let mut ascent = Ascent::new(vec![0.0; 2 * n], policy(config, n, mean_arc));
    let (mut repair, mut w) = (Repair::default(), vec![0.0; n]);
    let zeta = config.zeta.unwrap_or((n - 1) as f64 / 2.0);
    let (mut completed, mut just_inserted) = (RecentPaths::default(), false);
    for _ in 0..config.iterations {
        let target = match search.best() {
            Some(best) => search.weights().along(&best.tour) as f64,
            None => BLIND_TARGET * ascent.best_value.max(mean_arc * n as f64),
        };
        if ascent.step(&mut tree, target, search)?.is_none() {
            return Err(search.conclude());
        }
        search.raise_bound(tree.bound())?;
        repair.run(&tree, &graph, &w, search)?;
        for (w, &earliness) in w.iter_mut().zip(&repair.earliness) {
            *w += ascent.step_length * earliness as f64 / (mean_arc * mean_arc * n as f64);
        }
        // At a zero subgradient the tree is a tour, and the multipliers would never move again.
        let is_tour = ascent.is_stationary();
        just_inserted = is_tour || ascent.norm < zeta && !just_inserted;
        if just_inserted {
            let path = feasible_prefix(search.problem, &repair.depot_path());
            if completed.insert(path.clone()) {
                complete(&path, search)?;
                untangle(&mut patience, search)?;
            }
        }
        if is_tour {
            break;
        }
    }
    Ok(())
}

fn policy(config: LagrangeanConfig, n: usize, mean_arc: f64) -> StepPolicy {
    let factor = if config.step_rule == StepRule::Polyak { 2.0 } else { FIRST_STEP * mean_arc };
    StepPolicy {
        rule: config.step_rule,
        factor,
        rho: config.rho,
        patience: n.max(MIN_PATIENCE),
        momentum: 0.0,
    }
}

/// Completes a path by each form of insertion, and polishes the tours that come of it.
fn complete(path: &[usize], search: &mut Search) -> Result<(), Halt> {
    for rule in [Insertion::Cheapest, Insertion::Waiting] {
        let mut tour = insert(path.to_vec(), rule, search)?;
        if tour.len() == search.problem.size() {
            let offered = search.offer(&tour);
            if matches!(offered, Ok(true) | Err(Halt::Proof)) {
                swap_and_exchange(&mut tour, false, search)?;
            }
            offered?;
        }
    }
    Ok(())
}

/// Insertion leaves the hard stops until there is no room for them. If it has given no tour by the
/// time that `patience` work is done, the stops are put in the order of their windows, once, and
/// swap and two-node exchange take the lateness out.
fn untangle(patience: &mut u64, search: &mut Search) -> Result<(), Halt> {
    let problem = search.problem;
    if search.best().is_some() || search.budget.work() < *patience {
        return Ok(());
    }
    *patience = u64::MAX;
    let mut order: Vec<_> = (0..problem.size()).collect();
    order[1..problem.end()].sort_by_key(|&node| problem.open[node] + problem.close[node]);
    let mut tour = problem.honour_precedences(&order);
    search.offer(&tour)?;
    swap_and_exchange(&mut tour, false, search)
}
