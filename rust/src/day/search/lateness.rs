//! What lateness costs along part of a route that is shifted in time, several stops at once.

const LANES: usize = 8;

/// For each position, in floats, and padded so that any run of lanes can be read.
#[derive(Clone, Debug, Default)]
pub struct Lateness {
    /// The close, less the time of the arcs so far.
    due: Vec<f32>,
    /// The lateness as it is, and the price of a unit of it.
    late: Vec<f32>,
    rate: Vec<f32>,
}

impl Lateness {
    pub fn copy(&mut self, source: &Self) {
        self.due.clone_from(&source.due);
        self.late.clone_from(&source.late);
        self.rate.clone_from(&source.rate);
    }

    pub fn resize(&mut self, positions: usize) {
        for column in [&mut self.due, &mut self.late, &mut self.rate] {
            column.resize(positions + LANES, 0.0);
        }
    }

    #[inline]
    pub fn set(&mut self, position: usize, due: i64, late: i64, rate: f64) {
        (self.due[position], self.late[position], self.rate[position]) =
            (due as f32, late as f32, rate as f32);
    }

    /// The change at positions `first` to `last`, if each is served at `base` plus the time of the
    /// arcs so far or, where the route `is_delayed`, no sooner than now.
    #[inline]
    pub fn change(&self, first: usize, last: usize, base: i64, is_delayed: bool) -> f64 {
        const STEPS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let (base, kept) = (base as f32, f32::from(u8::from(is_delayed)));
        let (mut sums, mut left) = ([0.0; LANES], (last + 1 - first) as f32);
        let range = first..first + (last + 1 - first).next_multiple_of(LANES);
        let [due, late, rate] = [&self.due, &self.late, &self.rate]
            .map(|all| all[range.clone()].as_chunks::<LANES>().0);
        for ((due, late), rate) in due.iter().zip(late).zip(rate) {
            for lane in 0..LANES {
                let (shifted, floor) = (base - due[lane], kept * late[lane]);
                let now = if shifted > floor { shifted } else { floor };
                let rate = if STEPS[lane] < left { rate[lane] } else { 0.0 };
                sums[lane] += rate * (now - late[lane]);
            }
            left -= LANES as f32;
        }
        let half = [sums[0] + sums[4], sums[1] + sums[5], sums[2] + sums[6], sums[3] + sums[7]];
        f64::from((half[0] + half[2]) + (half[1] + half[3]))
    }
}
