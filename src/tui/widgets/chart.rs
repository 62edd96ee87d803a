//! Counts as block characters.

const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const EIGHTHS: usize = 8;

/// One row of a bar chart that is `rows` high, counted from the bottom. Any count above zero shows.
pub fn bars(counts: &[u32], row: usize, rows: usize) -> String {
    let most = counts.iter().copied().max().unwrap_or(0).max(1) as usize;
    let block = |&count: &u32| {
        let height = (count as usize * rows * EIGHTHS).div_ceil(most);
        BLOCKS[height.saturating_sub(row * EIGHTHS).min(EIGHTHS)]
    };
    counts.iter().map(block).collect()
}

/// It never has a full block, which would run into the line above.
pub fn sparkline(counts: &[u32]) -> String {
    bars(counts, 0, 1).replace('█', "▇")
}

/// Adds up each `step` neighbouring counts.
pub fn coarser(counts: &[u32], step: usize) -> Vec<u32> {
    counts
        .chunks(step)
        .map(|chunk| chunk.iter().sum())
        .collect()
}

/// The count that each of `width` cells shows, so that the bars fill them all.
pub fn stretched(counts: &[u32], width: usize) -> Vec<u32> {
    (0..width)
        .map(|cell| counts[cell * counts.len() / width])
        .collect()
}
