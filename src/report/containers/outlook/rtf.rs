//! Expands a compressed rich-text body (MS-OXRTFCP).

use crate::report::containers::{allowance::Allowance, cursor::Cursor, problem::Problem};

const WINDOW_BYTES: usize = 4096;
/// What the window holds at the start.
const PRESET: &[u8] =
    b"{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \
    \\fmodern \\fscript \\fdecor MS Sans SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\
    \\green0\\blue0\r\n\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx";

pub fn expand(compressed: &[u8], allowance: &mut Allowance) -> Result<Vec<u8>, Problem> {
    let mut input = Cursor::new(compressed);
    let _compressed_length = input.u32()?;
    let length = input.u32()? as usize;
    let method = input.take(4)?;
    let _checksum = input.u32()?;
    allowance.take_bytes(length)?;
    match method {
        b"MELA" => Ok(input.rest[..length.min(input.rest.len())].to_vec()),
        b"LZFu" => expand_runs(&mut input, length),
        _ => Err(Problem::Damaged),
    }
}

/// Each bit of a control byte announces a literal byte, or a reference into the window.
fn expand_runs(input: &mut Cursor, length: usize) -> Result<Vec<u8>, Problem> {
    // The window is the end of this, so a reference becomes a distance from that end.
    let mut history = PRESET.to_vec();
    'runs: while history.len() < PRESET.len() + length {
        let control = input.u8()?;
        for bit in 0..8 {
            if control & (1 << bit) == 0 {
                history.push(input.u8()?);
                continue;
            }
            let reference = usize::from(input.u16()?.swap_bytes());
            let distance = (history.len() + WINDOW_BYTES - (reference >> 4)) % WINDOW_BYTES;
            if distance == 0 {
                break 'runs;
            }
            let start = history
                .len()
                .checked_sub(distance)
                .ok_or(Problem::Damaged)?;
            for at in start..start + (reference & 0xF) + 2 {
                history.push(history[at]);
            }
        }
    }
    Ok(history.split_off(PRESET.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_the_specification_expands() {
        let compressed =
            b"\x2d\0\0\0\x2b\0\0\0LZFu\xf1\xc5\xc7\xa7\x03\x00\x0a\x00rcpg125B2\x0a\xf3 hel\
            \x09\x00 bw\x05\xb0ld}\x0a\x80\x0f\xa0";
        let expanded = expand(compressed, &mut Allowance::default()).unwrap();
        assert_eq!(
            expanded,
            b"{\\rtf1\\ansi\\ansicpg1252\\pard hello world}\r\n"
        );
    }
}
