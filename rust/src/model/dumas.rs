//! The pass that turns the distances of a Dumas file into its published travel times.

use std::ops::Add;

/// Rows that stay in cache while each later row goes past them.
const TILE: usize = 16;
/// Minima kept apart, so that they fill vector registers.
const LANES: usize = 32;

/// One in-place pass, in i, j, k order, of `d[i][j] = min(d[i][j], d[i][k] + d[k][j])`.
///
/// This is not Floyd-Warshall, and the published matrices depend on the difference. `distances`
/// is symmetric and holds whole numbers, so the narrowest type that holds a sum of two is exact.
pub fn shortened_once(distances: &[f64]) -> Vec<f64> {
    let longest = distances.iter().copied().fold(0.0, f64::max);
    if longest <= f64::from(i16::MAX / 2) {
        pass(distances, |distance| distance as i16)
    } else if longest <= f64::from(1_u32 << (f32::MANTISSA_DIGITS - 1)) {
        pass(distances, |distance| distance as f32)
    } else {
        pass(distances, |distance| distance)
    }
}

/// An entry sees the new values to its left and above it, and the old ones elsewhere. Any order
/// that keeps to this gives the same matrix, and that matrix is symmetric, so half is computed.
fn pass<T>(distances: &[f64], narrow: impl Fn(f64) -> T) -> Vec<f64>
where
    T: Copy + PartialOrd + Add<Output = T> + Into<f64>,
{
    let size = distances.len().isqrt();
    let mut d: Vec<T> = distances.iter().copied().map(narrow).collect();
    for first in (0..size).step_by(TILE) {
        for j in first..size {
            for i in first..j.min(first + TILE) {
                let least =
                    least_sum(&d[i * size..][..size], &d[j * size..][..size], d[i * size + j]);
                d[i * size + j] = least;
                d[j * size + i] = least;
            }
        }
    }
    d.into_iter().map(Into::into).collect()
}

fn least_sum<T: Copy + PartialOrd + Add<Output = T>>(from: &[T], to: &[T], direct: T) -> T {
    let lesser = |a: T, b: T| if a < b { a } else { b };
    let (from, to) = (from.chunks_exact(LANES), to.chunks_exact(LANES));
    let rest = from.remainder().iter().zip(to.remainder()).map(|(&a, &b)| a + b);
    let mut lanes = [rest.fold(direct, lesser); LANES];
    for (from, to) in from.zip(to) {
        for ((lane, &a), &b) in lanes.iter_mut().zip(from).zip(to) {
            *lane = lesser(*lane, a + b);
        }
    }
    lanes.into_iter().fold(direct, lesser)
}
