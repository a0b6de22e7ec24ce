//! Shares a region's effort between the two relaxations.

use std::sync::Arc;

use crate::exact::Branching;
use crate::preprocess::{Graph, Shortlist};
use crate::relax::{GridRoutes, Guide, NgRoutes, NoGuide, OneTree, Reduction, TreeBound};
use crate::search::{Search, Stop};

/// The 1-tree's share while its bound is ahead of what ng-routes have given or promise.
const TREE_LEADING: f64 = 0.7;
/// Before any survey: its share where more than so many of the pairs of stops are unordered.
const TREE_BY_FREEDOM: [(f64, f64); 2] = [(0.95, 0.85), (0.8, 0.3)];
/// Otherwise: its share once so many turns have brought no survey.
const TREE_AS_FALLBACK: (usize, f64) = (6, 0.15);
/// The turns that a grid gets before labels take over, and the part of each that goes to tuning.
const GRID_TURNS: (usize, f64) = (10, 0.7);
/// Branching pays only within this gap.
const BRANCHING_GAP: f64 = 0.05;
/// The arcs into and out of each node that the 1-tree recommends.
const ADVICE_WIDTH: usize = 8;

/// The relaxations' state. Each is built when it first gets effort.
#[derive(Clone, Default)]
pub struct Bounding {
    /// The last survey's result.
    pub guide: Option<Arc<Guide>>,
    /// The arcs that a relaxation favours, for the local search to take.
    pub advice: Option<Shortlist>,
    /// The number of surveys that have given a guide.
    pub surveys: usize,
    tree: Option<TreeBound>,
    branching: Option<Branching>,
    grid: Option<GridRoutes>,
    ng: Option<NgRoutes>,
    /// The bound of the last survey, once one has been tried.
    ng_bound: Option<i64>,
    /// The effort that ng-routes are owed. Their stages are long, so it is often negative.
    ng_credit: i64,
    turns: usize,
}

/// Whether adjacency lists of all arcs fit in memory, and are worth building for `effort`.
pub fn labels_fit(graph: &Graph, effort: u64, search: &Search) -> bool {
    let arcs = graph.arcs.count();
    NgRoutes::bytes(arcs) <= search.budget.memory / 4 && 40 * arcs as u64 <= effort
}

impl Bounding {
    /// Spends about `effort`, narrows the graph, and returns a bound on its tours within the cutoff.
    pub fn run(
        &mut self,
        graph: &mut Graph,
        prices: &Reduction,
        effort: u64,
        search: &mut Search,
    ) -> Result<i64, Stop> {
        self.turns += 1;
        if self.turns == 1 {
            self.grid = GridRoutes::new(graph, prices, search)?;
        }
        let tree_fits = OneTree::bytes(graph.size()) <= search.budget.memory / 8;
        let share = if tree_fits { self.tree_share(graph) } else { 0.0 };
        let mut bound = 0;
        if share > 0.0 {
            bound = self.by_tree(graph, prices, (share * effort as f64) as u64, search)?;
        }
        self.ng_credit += ((1.0 - share) * effort as f64) as i64;
        let credit = self.ng_credit.max(0) as u64;
        let fits = if self.grid.is_some() { credit > 0 } else { labels_fit(graph, credit, search) };
        if bound <= search.cutoff() && fits {
            let before = search.budget.work();
            bound = bound.max(match self.grid.take() {
                Some(grid) => self.by_grid(grid, graph, prices, credit, search)?,
                None => self.by_routes(graph, prices, credit, search)?,
            });
            self.ng_credit = (self.ng_credit - (search.budget.work() - before) as i64).min(0);
        }
        Ok(bound)
    }

    /// The 1-tree's share of the effort: none beside a grid, by results if there are any, and
    /// else by how little the windows settle.
    pub fn tree_share(&self, graph: &Graph) -> f64 {
        if self.grid.is_some() {
            return 0.0;
        }
        if let (Some(tree), Some(ng)) = (&self.tree, self.ng_bound) {
            let prospect = self.ng.as_ref().map_or(0, NgRoutes::prospect);
            return if tree.bound >= ng.max(prospect) { TREE_LEADING } else { 0.0 };
        }
        let freedom = graph.freedom();
        let fallback = if self.turns > TREE_AS_FALLBACK.0 { TREE_AS_FALLBACK.1 } else { 0.0 };
        TREE_BY_FREEDOM.iter().find(|rule| freedom > rule.0).map_or(fallback, |rule| rule.1)
    }

    fn by_tree(
        &mut self,
        graph: &mut Graph,
        prices: &Reduction,
        effort: u64,
        search: &mut Search,
    ) -> Result<i64, Stop> {
        let tree = match &mut self.tree {
            Some(tree) => tree,
            empty => empty.insert(TreeBound::new(graph, prices, search)?),
        };
        let training = !tree.has_converged();
        tree.train(effort, search)?;
        let mut shortlist = Shortlist::new(graph.size(), ADVICE_WIDTH);
        tree.eliminate(graph, &mut shortlist, search)?;
        self.advice = training.then_some(shortlist);
        let near = ((1.0 - BRANCHING_GAP) * search.cutoff() as f64) as i64;
        if !training && (near..=search.cutoff()).contains(&tree.bound) {
            let branching =
                self.branching.get_or_insert_with(|| Branching::new(tree.bound, &tree.ascent.best));
            tree.bound = tree.bound.max(branching.run(graph, effort, search)?);
        }
        Ok(tree.bound)
    }

    fn by_grid(
        &mut self,
        mut grid: GridRoutes,
        graph: &mut Graph,
        prices: &Reduction,
        effort: u64,
        search: &mut Search,
    ) -> Result<i64, Stop> {
        grid.train(graph, (GRID_TURNS.1 * effort as f64) as u64, search)?;
        let bound = self.survey(|| grid.survey(graph, search))?;
        self.advice = grid.advice.take();
        if self.turns < GRID_TURNS.0 {
            self.grid = Some(grid);
        } else if bound <= search.cutoff() && labels_fit(graph, u64::MAX, search) {
            self.ng.insert(NgRoutes::new(graph, prices, search)?).inherit(grid);
        }
        Ok(bound)
    }

    fn by_routes(
        &mut self,
        graph: &mut Graph,
        prices: &Reduction,
        effort: u64,
        search: &mut Search,
    ) -> Result<i64, Stop> {
        let mut ng = self.ng.take().map_or_else(|| NgRoutes::new(graph, prices, search), Ok)?;
        ng.train(graph, effort, search)?;
        let is_due = ng.is_survey_due(graph);
        let bound = if is_due { self.survey(|| ng.survey(graph, effort, search))? } else { 0 };
        self.ng = Some(ng);
        Ok(bound)
    }

    /// Runs a survey, keeps its guide and returns its bound.
    fn survey(&mut self, run: impl FnOnce() -> Result<Guide, NoGuide>) -> Result<i64, Stop> {
        // The old guide goes first, to make room for the new one.
        self.guide = None;
        let bound = match run() {
            Err(NoGuide::Empty) => i64::MAX,
            Err(NoGuide::Overflow) => self.ng_bound.unwrap_or(0),
            Err(NoGuide::Stopped(stop)) => return Err(stop),
            Ok(guide) => {
                self.surveys += 1;
                self.guide.insert(Arc::new(guide)).bound
            }
        };
        self.ng_bound = Some(bound);
        Ok(bound)
    }
}
