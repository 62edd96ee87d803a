//! What the machine did to a measurement: a virtual machine can lose its cores to others, and
//! files can leave the cache.

use std::fs;

/// The kernel's running totals.
struct Totals {
    ticks_worked: f64,
    ticks_stolen: f64,
    kibibytes_read: f64,
}

impl Totals {
    fn now() -> Self {
        // proc_stat(5) lists user, nice and system time first, and stolen time eighth.
        let ticks = numbers_after("cpu ", "/proc/stat");
        Self {
            ticks_worked: ticks[..3].iter().sum(),
            ticks_stolen: ticks[7],
            kibibytes_read: numbers_after("pgpgin ", "/proc/vmstat")[0],
        }
    }
}

fn numbers_after(label: &str, file: &str) -> Vec<f64> {
    let text = fs::read_to_string(file).unwrap();
    let line = text.lines().find_map(|line| line.strip_prefix(label));
    let words = line.unwrap().split_whitespace();
    words.map(|word| word.parse().unwrap()).collect()
}

pub fn report(work: impl FnOnce()) {
    let before = Totals::now();
    work();
    let after = Totals::now();
    let worked = after.ticks_worked - before.ticks_worked;
    let stolen = after.ticks_stolen - before.ticks_stolen;
    let percent_stolen = 100.0 * stolen / (worked + stolen).max(1.0);
    let megabytes = (after.kibibytes_read - before.kibibytes_read) * 1024.0 / 1e6;
    println!(
        "  (meanwhile: {percent_stolen:.0}% of processor time stolen, {megabytes:.0} MB read from disk)"
    );
}
