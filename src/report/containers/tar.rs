//! The files inside a tar archive.

use std::io::Read;

use super::{
    allowance::Allowance,
    member::{Member, Unpacked},
    problem::Problem,
};
use crate::text;

pub fn read(file: &[u8], allowance: &mut Allowance) -> Unpacked {
    let mut members = Vec::new();
    let problem = read_members(file, allowance, &mut members).err();
    Unpacked { members, problem }
}

fn read_members(
    file: &[u8],
    allowance: &mut Allowance,
    members: &mut Vec<Member>,
) -> Result<(), Problem> {
    let mut archive = ::tar::Archive::new(file);
    for entry in archive.entries().map_err(|_| Problem::Damaged)? {
        allowance.take_member()?;
        let mut entry = entry.map_err(|_| Problem::Damaged)?;
        let path = text::decode(&entry.path_bytes(), None).into_owned();
        // macOS adds a file of Finder data for each real one, under the same ending.
        let is_finder_data = path.starts_with("._") || path.contains("/._");
        if !entry.header().entry_type().is_file() || is_finder_data {
            continue;
        }
        let size = usize::try_from(entry.size()).map_err(|_| Problem::TooLarge)?;
        if size > file.len() {
            return Err(Problem::Truncated);
        }
        allowance.take_bytes(size)?;
        let mut data = vec![0; size];
        entry
            .read_exact(&mut data)
            .map_err(|_| Problem::Truncated)?;
        members.push(Member::file(&path, data));
    }
    Ok(())
}
