//! Unpacks gzip and zstd. They are known by their first bytes, because Dovecot gives a compressed
//! message no special name.

use std::{
    cell::Cell,
    io::{self, BufRead, BufReader, ErrorKind, Read, Write},
};

use ruzstd::decoding::{
    StreamingDecoder,
    errors::{FrameDecoderError, ReadFrameHeaderError},
};

use super::files::MOST_BYTES;

/// Real mail shrinks to a tenth or so. Only data made for the purpose shrinks this much.
const BOMB_RATIO: u64 = 250;
/// Up to here any ratio passes, so that one message over the size limit does not end an archive.
const BOMB_FLOOR: u64 = 2 * MOST_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    Lz4,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Some(Self::Zstd),
            // A zstd file may open with a skippable frame (RFC 8878 §3.1.2).
            [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x04, 0x22, 0x4d, 0x18, ..] => Some(Self::Lz4),
            _ if head.starts_with(b"Dovecot-LZ4\r") => Some(Self::Lz4),
            _ => None,
        }
    }
}

/// Why unpacking ended early. What was written until then stays in the output.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("its {0} data ends too early, so the file is incomplete")]
    Truncated(Compression),
    #[error("its {0} data is damaged ({1})")]
    Damaged(Compression, io::Error),
    #[error("its {0} data grows more than {BOMB_RATIO}-fold, as a decompression bomb does")]
    Bomb(Compression),
    #[error("it is compressed with {0}, and arfdesk reads only gzip and zstd; unpack it first")]
    Unsupported(Compression),
    #[error("it cannot be unpacked into a temporary file ({0}); set TMPDIR to a folder with room")]
    Output(io::Error),
}

/// Gives the message that `packed` holds, cut at the size limit as a plain file would be.
/// Bytes that are not compressed come back as they are.
pub fn unpack_message(packed: Vec<u8>) -> io::Result<Vec<u8>> {
    let Some(compression) = Compression::of(&packed) else {
        return Ok(packed);
    };
    let mut message = Vec::new();
    match unpack(compression, packed.as_slice(), &mut message, MOST_BYTES) {
        Ok(()) => Ok(message),
        Err(Failure::Truncated(_)) if packed.len() as u64 >= MOST_BYTES => Err(io::Error::other(
            "it is larger than 64 MiB even while compressed",
        )),
        Err(failure) => Err(io::Error::other(failure)),
    }
}

/// Writes the first `limit` bytes of what `packed` holds to `output`.
pub fn unpack(
    compression: Compression,
    packed: impl Read,
    output: &mut dyn Write,
    limit: u64,
) -> Result<(), Failure> {
    let consumed = Consumed::default();
    let mut input = BufReader::new(Metered {
        stream: packed,
        consumed: &consumed,
    });
    let mut unpacker = Unpacker {
        compression,
        consumed: &consumed,
        output,
        written: 0,
        limit,
    };
    // Both formats allow several members in a row, which is what appending to an archive makes.
    while unpacker.written < limit {
        match compression {
            Compression::Gzip => unpacker.copy(&mut flate2::bufread::GzDecoder::new(&mut input))?,
            Compression::Zstd => unpacker.copy_zstd_frame(&mut input)?,
            Compression::Bzip2 | Compression::Xz | Compression::Lz4 => {
                return Err(Failure::Unsupported(compression));
            }
        }
        if !has_another_member(&mut input).map_err(|error| unpacker.failure(error))? {
            break;
        }
    }
    Ok(())
}

/// Passes over the zeros with which tapes and some archivers pad a file.
fn has_another_member(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffered = input.fill_buf()?;
        let zeros = buffered.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!buffered.is_empty());
        }
        input.consume(zeros);
    }
}

/// How far the compressed input has been read.
#[derive(Default)]
struct Consumed {
    bytes: Cell<u64>,
    has_ended: Cell<bool>,
}

struct Metered<'a, R> {
    stream: R,
    consumed: &'a Consumed,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.consumed.bytes.update(|bytes| bytes + count as u64);
        self.consumed.has_ended.set(count == 0);
        Ok(count)
    }
}

struct Unpacker<'a> {
    compression: Compression,
    consumed: &'a Consumed,
    output: &'a mut dyn Write,
    written: u64,
    limit: u64,
}

impl Unpacker<'_> {
    /// Copies until the member ends or the limit is reached.
    fn copy(&mut self, decoder: &mut impl Read) -> Result<(), Failure> {
        let mut buffer = [0; 32 << 10];
        while self.written < self.limit {
            let room = (self.limit - self.written).min(buffer.len() as u64) as usize;
            let count = match decoder.read(&mut buffer[..room]) {
                Ok(0) => break,
                Ok(count) => count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(self.failure(error)),
            };
            let chunk = &buffer[..count];
            self.output.write_all(chunk).map_err(Failure::Output)?;
            self.written += count as u64;
            if self.written > BOMB_FLOOR && self.written / BOMB_RATIO > self.consumed.bytes.get() {
                return Err(Failure::Bomb(self.compression));
            }
        }
        Ok(())
    }

    fn copy_zstd_frame(&mut self, input: &mut impl Read) -> Result<(), Failure> {
        let mut stream = match StreamingDecoder::new(&mut *input) {
            Ok(stream) => stream,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => return self.skip(input, length.into()),
            Err(error) => return Err(self.failure(io::Error::other(error))),
        };
        self.copy(&mut stream)?;
        // The decoder works out the checksum, and leaves comparing it to its caller.
        let stated = stream.decoder.get_checksum_from_data();
        let is_whole = self.written < self.limit;
        if is_whole && stated.is_some() && stated != stream.decoder.get_calculated_checksum() {
            return Err(self.failure(io::Error::other("the checksum is wrong")));
        }
        Ok(())
    }

    fn skip(&self, input: &mut impl Read, length: u64) -> Result<(), Failure> {
        match io::copy(&mut input.take(length), &mut io::sink()) {
            Ok(skipped) if skipped == length => Ok(()),
            Ok(_) => Err(Failure::Truncated(self.compression)),
            Err(error) => Err(self.failure(error)),
        }
    }

    fn failure(&self, error: io::Error) -> Failure {
        if self.consumed.has_ended.get() {
            Failure::Truncated(self.compression)
        } else {
            Failure::Damaged(self.compression, error)
        }
    }
}
