//! The table under arbitrary multipliers, memories and clocks.

use fastrand::Rng;

use super::clock::{Extent, Scale};
use super::table::Table;
use super::{BITS, Completion, Duals, Routes, rooms};
use crate::day::exact;
use crate::day::reach::Reach;
use crate::day::tests::WHOLE;
use crate::plain::relax::Relaxation;
use crate::testing::day_cases;

#[test]
fn any_table_bounds_and_keeps_the_optimum() {
    for case in day_cases() {
        let (costing, n, mut rng) =
            (case.costing(), case.day.plain.size(), Rng::with_seed(case.seed));
        case.under_each_incumbent(|search| {
            let (reach, value) =
                (Reach::new(costing, search)?, search.value().unwrap_or(search.cutoff()));
            let (extent, tick) =
                (Extent::new(costing, &reach, None, value), [1, 2, 7, 30][rng.usize(..4)]);
            let set = |node| {
                (1..n - 1)
                    .filter(|&k| k != node && node % (n - 1) != 0 && rng.f64() < 0.4)
                    .collect()
            };
            let sets = (0..n).map(set).collect();
            let span = costing.prices.time * extent.last_time(tick);
            let scale = Scale::holding(value.max(span), [BITS, 8][rng.usize(..2)]);
            let table = Table::new(costing, (&reach, &extent, None), (tick, scale), sets, search)?;
            let (rooms, duals) = (rooms(costing), Duals::default());
            let size = case.value().unwrap_or(100) as f64 / n as f64;
            let multipliers: Vec<_> =
                (0..n + rooms.len()).map(|_| size * (2.5 * rng.f64() - 0.5)).collect();
            let mut routes = Routes {
                costing,
                reach: &reach,
                rooms,
                scale,
                table,
                duals,
                bound: 0,
                route: Vec::new(),
            };
            if routes.evaluate(&multipliers, &mut multipliers.clone(), search)?.is_none() {
                return Ok(());
            }
            search.raise_bound(routes.value())?;
            let completion = Completion::tabled(costing, routes.duals, scale, routes.table);
            let bound = exact::run(costing, &reach, &completion, WHOLE, search)?;
            search.raise_bound(bound.value())
        });
    }
}
