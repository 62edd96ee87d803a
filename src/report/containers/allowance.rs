//! What the archives of one mail may still cost.
//!
//! This is apart from the `Budget`, because an archive that is left shut takes nothing from the mail
//! around it, which can still be redacted and sent.

use super::problem::Problem;
use crate::report::limits;

pub struct Allowance {
    bytes: usize,
    members: usize,
    deflate_blocks: usize,
    outlook_entries: usize,
    outlook_steps: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self {
            bytes: limits::EXPANDED_BYTES,
            members: limits::ARCHIVE_MEMBERS,
            deflate_blocks: limits::DEFLATE_BLOCKS,
            outlook_entries: limits::OUTLOOK_ENTRIES,
            outlook_steps: limits::OUTLOOK_STEPS,
        }
    }
}

impl Allowance {
    pub fn bytes_left(&self) -> usize {
        self.bytes
    }

    pub fn take_bytes(&mut self, bytes: usize) -> Result<(), Problem> {
        take(&mut self.bytes, bytes, Problem::TooLarge)
    }

    pub fn take_member(&mut self) -> Result<(), Problem> {
        take(&mut self.members, 1, Problem::TooManyMembers)
    }

    pub fn take_deflate_block(&mut self) -> Result<(), Problem> {
        take(&mut self.deflate_blocks, 1, Problem::TooIntricate)
    }

    pub fn take_outlook_entry(&mut self) -> Result<(), Problem> {
        take(&mut self.outlook_entries, 1, Problem::TooIntricate)
    }

    pub fn take_outlook_steps(&mut self, steps: usize) -> Result<(), Problem> {
        take(&mut self.outlook_steps, steps, Problem::TooIntricate)
    }
}

fn take(left: &mut usize, amount: usize, problem: Problem) -> Result<(), Problem> {
    *left = left.checked_sub(amount).ok_or(problem)?;
    Ok(())
}
