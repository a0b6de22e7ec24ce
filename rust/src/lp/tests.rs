use fastrand::Rng;

use super::{Ending, Programme};
use crate::model::Objective;
use crate::search::{Budget, Limits, Search, Unobserved};
use crate::testing::problem;

/// What the duals prove, whatever they are.
fn dual_value(lp: &Programme) -> f64 {
    let duals = &lp.basis.duals;
    let least = |j: usize| {
        let priced: f64 =
            lp.columns.of(j).iter().map(|&(i, a): &(u32, f64)| a * duals[i as usize]).sum();
        (lp.cost[j] - priced).min(0.0) * lp.upper[j].min(100.0)
    };
    let sides: f64 = lp.rhs.iter().zip(duals).map(|(rhs, dual)| rhs * dual).sum();
    sides + (0..lp.cost.len()).map(least).sum::<f64>()
}

/// A feasible solution whose cost meets what the duals prove is optimal, so no other solver is
/// needed to check one.
#[test]
fn solutions_carry_their_own_proof_through_every_kind_of_change() {
    let (problem, mut observer) = (problem(0, 2), Unobserved);
    let search = &mut Search::new(
        &problem,
        Objective::Travel,
        Budget::new(Limits::default()),
        &mut observer,
    );
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..100 {
        let (rng, mut lp) = (&mut Rng::with_seed(seed), Programme::default());
        let entries = |rng: &mut Rng, among: Vec<usize>| -> Vec<_> {
            let entry =
                |k| (rng.u8(..5) == 0).then(|| (k as u32, [1.0, -1.0, 1.0, 0.37][rng.usize(..4)]));
            among.into_iter().filter_map(entry).collect()
        };
        for _ in 0..6 {
            for _ in 0..12 {
                let column = entries(rng, (0..lp.rows.len()).collect());
                lp.add_column(f64::from(rng.i32(-2..9)), 1.0, column);
            }
            let own: Vec<_> = (0..lp.cost.len()).filter(|j| !lp.slack.contains(j)).collect();
            for _ in 0..5 {
                lp.add_row(entries(rng, own.clone()), f64::from(rng.i32(-1..2)), rng.u8(..4) == 0);
            }
            lp.upper[own[rng.usize(..own.len())]] = 0.0;
            // A basis that is guessed from an estimate, or put back, may be poor or even singular.
            match seed % 3 {
                0 => lp.approach(search).unwrap(),
                1 => lp.stand(lp.standings()),
                _ => {}
            }
            match lp.solve(1000.0, 10_000, search).unwrap() {
                Ending::Unfinished => panic!("no end on seed {seed}"),
                Ending::PastLimit => {
                    assert!(dual_value(&lp) > 999.0, "seed {seed}");
                    infeasible += 1;
                }
                Ending::Optimal => {
                    let x = lp.solution();
                    assert!(
                        x.iter().zip(&lp.upper).all(|(x, upper)| (-1e-6..upper + 1e-6).contains(x))
                    );
                    for (row, rhs) in lp.rows.iter().zip(&lp.rhs) {
                        let sum: f64 = row.iter().map(|&(j, a)| a * x[j as usize]).sum();
                        assert!((sum - rhs).abs() < 1e-6, "seed {seed}");
                    }
                    let cost: f64 = x.iter().zip(&lp.cost).map(|(x, cost)| x * cost).sum();
                    assert!((cost - dual_value(&lp)).abs() < 1e-6, "seed {seed}");
                    assert!((cost - lp.basis.objective).abs() < 1e-6, "seed {seed}");
                    optimal += 1;
                }
            }
            let rows: Vec<_> = (0..lp.rows.len()).map(|i| !lp.is_slack(i) || rng.bool()).collect();
            let keep = |j| lp.reduced_cost(j).is_none() || rng.u8(..8) > 0;
            let mut columns: Vec<_> = (0..lp.cost.len()).map(keep).collect();
            lp.retain(&rows, &mut columns);
        }
    }
    assert!(optimal > 50 && infeasible > 50, "{optimal} {infeasible}");
}
