//! The listing and the choice among its routes, against enumeration.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::listing::Listing;
use super::{Exact, partition, set_of};
use crate::fleet::board::PlanBoard;
use crate::fleet::bound::RouteBound;
use crate::fleet::search::cluster;
use crate::fleet::{Fleet, Score};
use crate::testing::{firm, fleet_cases, unlimited, vans};

fn listing(fleet: &Fleet, kind: usize) -> Listing<'_> {
    let mut listing = Listing::new(fleet, kind);
    assert_eq!(unlimited(fleet, |search| listing.complete(None, usize::MAX, search)), Ok(true));
    listing
}

fn clustered(fleet: &Fleet) -> PlanBoard<'_> {
    let board = PlanBoard::new(fleet);
    unlimited(fleet, |search| cluster(fleet, &board, search)).unwrap();
    board
}

#[test]
fn a_listing_has_the_best_route_for_each_set() {
    for case in fleet_cases() {
        for kind in 0..case.fleet.kinds.len() {
            let mut best = BTreeMap::new();
            for (route, value) in case.routes.iter().filter(|(route, _)| route.kind == kind) {
                let least = best.entry(set_of(&case.fleet, route.stops.clone())).or_insert(*value);
                *least = *value.min(least);
            }
            let listing = listing(&case.fleet, kind);
            let listed = listing.columns().iter().map(|column| (column.set, column.value));
            assert_eq!(listed.collect::<BTreeMap<_, _>>(), best, "{case}");
        }
    }
}

#[test]
fn any_duals_lead_to_the_best_choice() {
    let rng = &mut Rng::with_seed(0);
    for case in fleet_cases().iter().filter(|case| case.optimum().is_some()) {
        let (fleet, most) = (&case.fleet, i128::from(case.best.value));
        let listings: Vec<_> = (0..fleet.kinds.len()).map(|kind| listing(fleet, kind)).collect();
        let columns: Vec<_> = listings.iter().flat_map(Listing::columns).collect();
        let known = Score { value: (case.best.value + 1).min(fleet.ceiling), missing: 0 };
        for scale in [0, most / 20, most / 3, most] {
            let mut draw = |count| (0..count).map(|_| rng.i128(-scale..=scale)).collect();
            let duals = (draw(fleet.day.plain.size()), draw(fleet.kinds.len()));
            let best = unlimited(fleet, |search| {
                partition::best(fleet, &columns, known, duals, |_| {}, search)
            });
            assert_eq!(best, Ok(case.best), "{case}");
        }
    }
}

#[test]
fn the_search_finds_the_best_plan_from_nothing_and_from_the_clusters() {
    for case in fleet_cases() {
        let fleet = &case.fleet;
        for board in [PlanBoard::new(fleet), clustered(fleet)] {
            let is_proved = unlimited(fleet, |search| Exact::new(fleet, None).run(&board, search));
            assert_eq!((is_proved, board.score()), (Ok(true), case.best), "{case}");
            assert_eq!(board.lower_bound(), case.optimum().unwrap_or(fleet.ceiling + 1), "{case}");
        }
    }
}

/// The best score by the search with a sieve, from the clusters, and the bytes of its listings.
fn sieved(fleet: &Fleet) -> (Score, usize) {
    let board = clustered(fleet);
    let sieve =
        unlimited(fleet, |search| RouteBound::settled(fleet, &board).sieve(search)).unwrap();
    let mut exact = Exact::new(fleet, sieve);
    assert_eq!(unlimited(fleet, |search| exact.run(&board, search)), Ok(true));
    (board.score(), exact.listings.iter().map(Listing::bytes).sum())
}

#[test]
fn a_sieve_loses_no_best_plan() {
    for case in fleet_cases() {
        assert_eq!(sieved(&case.fleet).0, case.best, "{case}");
    }
    let (mut with, mut without) = (0, 0);
    for seed in 0..fleet_cases().len() as u64 / 15 {
        let fleet = &vans(seed, 11, 20, [15, 60, 160][seed as usize % 3], 4.0);
        let (board, (score, bytes)) = (clustered(fleet), sieved(fleet));
        unlimited(fleet, |search| Exact::new(fleet, None).run(&board, search)).unwrap();
        assert_eq!(score, board.score(), "{seed}");
        (with, without) = (with + bytes, without + listing(fleet, 0).bytes());
    }
    assert!(2 * with < without, "{with} bytes for {without}");
}

#[test]
fn a_sieve_loses_no_best_plan_of_vans_with_limits_and_reloads() {
    for seed in 0..fleet_cases().len() as u64 / 8 {
        let fleet = &firm(seed, 8);
        let board = clustered(fleet);
        unlimited(fleet, |search| Exact::new(fleet, None).run(&board, search)).unwrap();
        assert_eq!(sieved(fleet).0, board.score(), "{seed}");
    }
}
