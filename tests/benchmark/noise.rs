//! What the machine did to a measurement: a virtual machine can lose its cores to others, and files can leave the cache.

use std::fs;

/// The kernel's running totals: ticks of work, ticks stolen, and KiB read from disk.
fn totals() -> [f64; 3] {
    let numbers = |file: &str, name: &str| -> Vec<f64> {
        let text = fs::read_to_string(file).unwrap();
        let line = text
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap();
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect()
    };
    let cpu = numbers("/proc/stat", "cpu ");
    [
        cpu[0] + cpu[1] + cpu[2],
        cpu[7],
        numbers("/proc/vmstat", "pgpgin ")[0],
    ]
}

pub fn report(work: impl FnOnce()) {
    let before = totals();
    work();
    let after = totals();
    let [worked, stolen, read] = std::array::from_fn(|at| after[at] - before[at]);
    println!(
        "  (meanwhile: {:.0}% of processor time stolen, {:.0} MB read from disk)",
        100.0 * stolen / (worked + stolen),
        read * 1024.0 / 1e6
    );
}
