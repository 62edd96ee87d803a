//! Reads little-endian values from the front of some bytes.

use super::problem::Problem;

pub struct Cursor<'a> {
    pub rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8], Problem> {
        self.rest.split_off(..length).ok_or(Problem::Truncated)
    }

    /// An unsigned number of at most eight bytes.
    pub fn number(&mut self, length: usize) -> Result<u64, Problem> {
        let mut bytes = [0; 8];
        bytes[..length].copy_from_slice(self.take(length)?);
        Ok(u64::from_le_bytes(bytes))
    }

    pub fn u8(&mut self) -> Result<u8, Problem> {
        Ok(self.number(1)? as u8)
    }

    pub fn u16(&mut self) -> Result<u16, Problem> {
        Ok(self.number(2)? as u16)
    }

    pub fn u32(&mut self) -> Result<u32, Problem> {
        Ok(self.number(4)? as u32)
    }

    /// As many bytes as the 32-bit number before them says.
    pub fn counted(&mut self) -> Result<&'a [u8], Problem> {
        let length = self.u32()?;
        self.take(length as usize)
    }

    /// The bytes before the next NUL, which is passed too.
    pub fn until_nul(&mut self) -> Result<&'a [u8], Problem> {
        let length = memchr::memchr(0, self.rest).ok_or(Problem::Truncated)?;
        Ok(&self.take(length + 1)?[..length])
    }
}
