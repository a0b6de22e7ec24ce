//! Times one 1-tree iteration against the plain scalar loop: `cargo bench --bench one_tree`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use tsptw_rs::model::{Input, Objective, Problem};
use tsptw_rs::plain::preprocess::Graph;
use tsptw_rs::plain::relax::{OneTree, ReducedCosts, Relaxation};
use tsptw_rs::search::{Budget, Limits, Search, Unobserved};

/// Each timing is the best of this many batches.
const BATCHES: usize = 15;
/// Multiplier vectors in a batch. They differ, as they do in a solve, so that the branch
/// predictor cannot learn the tree.
const VECTORS: usize = 20;

fn random_problem(n: usize, rng: &mut fastrand::Rng) -> Problem {
    let points: Vec<_> = (0..n).map(|_| (1e4 * rng.f64(), 1e4 * rng.f64())).collect();
    let distance = |at: usize| {
        let (a, b) = (points[at / n], points[at % n]);
        (a.0 - b.0).hypot(a.1 - b.1).round()
    };
    let travel: Vec<_> = (0..n * n).map(distance).collect();
    let (windows, service) = ([0.0, f64::INFINITY].repeat(n), vec![0.0; n]);
    let input = Input {
        travel: &travel,
        windows: &windows,
        service: &service,
        costs: None,
        start: 0,
        end: Some(0),
        precedences: &[],
    };
    input.build().expect("the input is valid")
}

/// The textbook Prim on the same reduced and the same memory layout. Returns the tree's weight.
fn scalar_tree(
    reduced: &ReducedCosts,
    end: usize,
    key: &mut [i32],
    parent: &mut [usize],
    joined: &mut [bool],
) -> i64 {
    key.fill(i32::MAX);
    joined.fill(false);
    let (mut i, mut weight) = (1, 0);
    for _ in 2..end {
        joined[i] = true;
        let outgoing = &reduced.outgoing[i * reduced.stride..][..end];
        let incoming = &reduced.incoming[i * reduced.stride..][..end];
        let (mut least, mut next) = (i32::MAX, 0);
        for j in 1..end {
            if joined[j] {
                continue;
            }
            let edge = (outgoing[j] - reduced.u[i] - reduced.v[j])
                .min(incoming[j] - reduced.u[j] - reduced.v[i]);
            if edge < key[j] {
                (key[j], parent[j]) = (edge, i);
            }
            if key[j] < least {
                (least, next) = (key[j], j);
            }
        }
        (i, weight) = (next, weight + i64::from(least));
    }
    weight
}

fn main() {
    println!("| Nodes | Scalar loop | Kernel | Speed-up |\n| --- | --- | --- | --- |");
    for n in [50, 200, 1000] {
        let mut rng = fastrand::Rng::with_seed(n as u64);
        let problem = random_problem(n, &mut rng);
        let (size, end) = (problem.size(), problem.end());
        let mut observer = Unobserved;
        let search = &mut Search::new(
            &problem,
            Objective::Travel,
            Budget::new(Limits::default()),
            &mut observer,
        );
        let graph = Graph::new(search).expect("there is no limit");
        let mut tree = OneTree::new(&graph, 0.0, search).expect("there is no limit");
        let mut subgradient = vec![0.0; 2 * size];
        let (mut key, mut parent, mut joined) = (vec![0; size], vec![0; size], vec![false; size]);
        let (mut scalar, mut kernel) = (Duration::MAX, Duration::MAX);
        for _ in 0..BATCHES {
            let mut batch = (Duration::ZERO, Duration::ZERO);
            for _ in 0..VECTORS {
                let multipliers: Vec<_> = (0..2 * size).map(|_| 300.0 * rng.f64()).collect();
                let started = Instant::now();
                black_box(tree.evaluate(&multipliers, &mut subgradient, search))
                    .expect("there is no limit");
                let middle = Instant::now();
                let weight =
                    black_box(scalar_tree(tree.reduced(), end, &mut key, &mut parent, &mut joined));
                batch = (batch.0 + middle.elapsed(), batch.1 + (middle - started));
                let edges =
                    tree.arcs[1..end - 1].iter().map(|&(i, j)| i64::from(tree.reduced().arc(i, j)));
                assert_eq!(weight, edges.sum::<i64>(), "the two trees differ in weight");
            }
            (scalar, kernel) = (scalar.min(batch.0), kernel.min(batch.1));
        }
        let micros = |batch: Duration| batch.as_secs_f64() * 1e6 / VECTORS as f64;
        let (scalar, kernel) = (micros(scalar), micros(kernel));
        println!("| {n} | {scalar:.1} µs | {kernel:.1} µs | {:.1}× |", scalar / kernel);
    }
}
