//! Taking times, and printing and keeping what was measured.

use std::{collections::HashMap, time::Instant};

/// A time is the median of this many runs.
pub const RUNS: usize = 7;
/// What takes long, or needs a pause before each run, is run less often.
pub const FEW_RUNS: usize = 3;

/// One frame at 60 a second.
pub const FRAME_MILLISECONDS: f64 = 16.0;

pub fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1000.0
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn median_of(runs: usize, mut run: impl FnMut() -> f64) -> f64 {
    median((0..runs).map(|_| run()).collect())
}

/// The figures of one mailbox, by name.
#[derive(Default)]
pub struct Figures(HashMap<String, f64>);

impl Figures {
    pub fn add(&mut self, name: &str, value: f64, unit: &str) {
        println!("{name:<58} {value:>9.1} {unit}");
        self.0.insert(name.to_owned(), value);
    }

    /// Adds the worst of `times`, how many took longer than a frame, and their median.
    pub fn add_spread(&mut self, name: &str, times: Vec<f64>) {
        let Some(worst) = times.iter().copied().max_by(f64::total_cmp) else {
            return;
        };
        let slow = times.iter().filter(|&&time| time > FRAME_MILLISECONDS);
        self.add(&format!("{name}, worst of {}", times.len()), worst, "ms");
        self.add(&format!("{name}, over 16 ms"), slow.count() as f64, "times");
        self.add(&format!("{name}, median"), median(times), "ms");
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }
}

pub fn print_verdict(name: &str, ratio: f64, most: f64) {
    let verdict = if ratio <= most { "met" } else { "MISSED" };
    println!("{name:<80} {ratio:>7.3}  target {most:.3}: {verdict}");
}
