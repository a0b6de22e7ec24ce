//! Seeded problems with the traits that break careless rules.

use fastrand::Rng;

use crate::model::{Input, Problem};

/// A problem of `stops` customers. The seed picks the traits: metric or not, zero arcs, decimals,
/// service, separate costs, forbidden arcs, precedences, the kind of end and the windows' width.
pub fn problem(seed: u64, stops: usize) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let end = [Some(0), Some(0), Some(stops + 1), None][rng.usize(..4)];
    let n = stops + 1 + usize::from(end == Some(stops + 1));
    let per_unit = [1.0, 1.0, 100.0, 10_000.0][rng.usize(..4)];
    let round = |x: f64| (x * per_unit).floor() / per_unit;
    let matrix = |rng: &mut Rng| {
        let (kind, size, zeros) =
            (rng.usize(..3), [6.0, 40.0][rng.usize(..2)], [0.0, 0.0, 0.2][rng.usize(..3)]);
        let points: Vec<_> = (0..n).map(|_| (size * rng.f64(), size * rng.f64())).collect();
        let cell = |at: usize| {
            let (a, b) = (points[at / n], points[at % n]);
            let distance = (a.0 - b.0).hypot(a.1 - b.1);
            let length = [distance, distance * (1.0 + rng.f64()), size * rng.f64()][kind];
            if rng.f64() < zeros { 0.0 } else { round(length) }
        };
        (0..n * n).map(cell).collect::<Vec<_>>()
    };
    let mut travel = matrix(rng);
    let costs = (rng.usize(..4) == 0).then(|| matrix(rng));
    let most_service = [0.0, 0.0, 8.0][rng.usize(..3)];
    // A grid of ticks needs every arc to take some time.
    let least_service = [0.0, 4.0, 0.0, 9.0, 0.0][seed as usize % 5];
    let service: Vec<_> = (0..n).map(|_| round(least_service + most_service * rng.f64())).collect();

    // Windows lie around a hidden tour, at a pace that sometimes spoils it.
    let mut hidden: Vec<_> = (1..=stops).collect();
    rng.shuffle(&mut hidden);
    let leg =
        1.0 + travel.iter().sum::<f64>() / (n * n) as f64 + least_service + most_service / 2.0;
    let widths: &[f64] = if stops > 13 { &[2.0, 5.0] } else { &[1.5, 3.0, 5.0, 9.0, 30.0] };
    let (width, pace) =
        (leg * widths[rng.usize(..widths.len())], [1.0, 1.0, 1.0, 1.3, 0.7, 0.3][rng.usize(..6)]);
    let mut windows = [0.0, f64::INFINITY].repeat(n);
    let (mut last, mut clock) = (0, round(leg * rng.f64() * 3.0));
    for &stop in &hidden {
        clock += travel[last * n + stop] + service[last];
        if rng.usize(..8) > 0 {
            windows[2 * stop] = round((pace * clock - width * rng.f64()).max(0.0));
            windows[2 * stop + 1] = round(pace * clock + width * rng.f64() + 1.0);
        }
        last = stop;
    }
    // Booked slots: windows widen to a few shared moments, and some stops have only a deadline.
    if seed % 3 == 2 && stops != 14 && stops != 16 {
        let slot = (pace * clock / 3.0).ceil().max(1.0);
        for window in windows.chunks_exact_mut(2).skip(1) {
            window[0] =
                if seed.is_multiple_of(4) { 0.0 } else { (window[0] / slot).round() * slot };
            window[1] = ((window[1] / slot).round() * slot).max(window[0] + slot);
        }
    }
    if rng.bool() {
        windows[2 * end.unwrap_or(0) + 1] = round(pace * clock + width + 3.0 * leg);
    }
    let pairs = [0, 0, stops.min(4)][rng.usize(..3)];
    let ordered =
        (0..pairs).map(|_| (rng.usize(..stops), rng.usize(..stops))).filter(|(a, b)| a < b);
    let precedences: Vec<_> = ordered.map(|(a, b)| (hidden[a], hidden[b])).collect();
    let forbidden = [0.0, 0.0, 0.25][rng.usize(..3)];
    travel.iter_mut().filter(|_| rng.f64() < forbidden).for_each(|cell| *cell = f64::INFINITY);
    let input = Input {
        travel: &travel,
        windows: &windows,
        service: &service,
        costs: costs.as_deref(),
        start: 0,
        end,
        precedences: &precedences,
    };
    input.build().unwrap()
}
