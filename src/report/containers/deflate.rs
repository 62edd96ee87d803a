//! Expands a deflate stream (RFC 1951) within the allowance.
//!
//! Each block sets up code tables, however little it holds, so a megabyte of empty blocks takes
//! seconds. flate2 does not show where blocks end; miniz_oxide does, so that they can be counted.

use miniz_oxide::inflate::{
    TINFLStatus,
    core::{
        DecompressorOxide, decompress,
        inflate_flags::{
            TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
        },
    },
};

use super::{allowance::Allowance, cursor::Cursor, problem::Problem};

const FIRST_BUFFER_BYTES: usize = 4096;

/// Expands the stream at the front of `input`, and leaves `input` just after it.
pub fn expand(input: &mut Cursor, allowance: &mut Allowance) -> Result<Vec<u8>, Problem> {
    let flags = TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY | TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let most = allowance.bytes_left();
    let mut decompressor = DecompressorOxide::new();
    let mut output = vec![0; FIRST_BUFFER_BYTES.min(most)];
    let mut length = 0;
    allowance.take_deflate_block()?;
    loop {
        let (status, read, written) =
            decompress(&mut decompressor, input.rest, &mut output, length, flags);
        input.take(read)?;
        length += written;
        // A stream that fails in the end has cost as much as one that does not.
        allowance.take_bytes(written)?;
        match status {
            TINFLStatus::Done => break,
            TINFLStatus::BlockBoundary => allowance.take_deflate_block()?,
            TINFLStatus::HasMoreOutput if output.len() == most => return Err(Problem::TooLarge),
            TINFLStatus::HasMoreOutput => output.resize((output.len() * 2).min(most), 0),
            TINFLStatus::FailedCannotMakeProgress => return Err(Problem::Truncated),
            _ => return Err(Problem::Damaged),
        }
    }
    output.truncate(length);
    Ok(output)
}

/// Compares `data` with the CRC-32 that its archive states.
pub fn verify(data: &[u8], stated: u32) -> Result<(), Problem> {
    let mut crc = flate2::Crc::new();
    crc.update(data);
    if crc.sum() == stated {
        Ok(())
    } else {
        Err(Problem::Damaged)
    }
}
