//! The files inside a zip archive.

use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::{
    allowance::Allowance,
    cursor::Cursor,
    deflate,
    member::{Member, Unpacked},
    office,
    problem::Problem,
};
use crate::{report::limits, text};

/// Office documents and Java programs are zip files too, whose members mean nothing on their own.
const MARKS_OF_A_DOCUMENT: [&[u8]; 3] =
    [b"[Content_Types].xml", b"mimetype", b"META-INF/MANIFEST.MF"];

pub fn read(file: &[u8], file_name: &str, allowance: &mut Allowance) -> Result<Unpacked, Problem> {
    // The directory stands at the end, so it is the first thing that a cut takes.
    let archive = ZipArchive::from_slice(file).map_err(|_| Problem::Truncated)?;
    let mut unpacked = Unpacked::default();
    let mut first_records = archive.entries().take(limits::ARCHIVE_MEMBERS).flatten();
    if first_records.any(|record| MARKS_OF_A_DOCUMENT.contains(&record.file_path().as_bytes())) {
        let mut file_at = |path: &str| {
            let mut records = archive.entries().take(limits::ARCHIVE_MEMBERS).flatten();
            let Some(record) =
                records.find(|record| record.file_path().as_bytes() == path.as_bytes())
            else {
                return Ok(None);
            };
            allowance.take_member()?;
            Ok(Some(
                text::decode(&contents(&archive, &record, allowance)?, None).into_owned(),
            ))
        };
        let unpacked = office::read(file_name, &mut file_at)?;
        // Cells may repeat one long text, so what they come to is paid for too.
        allowance.take_bytes(
            unpacked
                .members
                .iter()
                .map(|member| member.data.len())
                .sum(),
        )?;
        return Ok(unpacked);
    }
    for record in archive.entries() {
        let record = record.map_err(|_| Problem::Damaged);
        let record = match allowance.take_member().and(record) {
            Ok(record) => record,
            Err(problem) => {
                unpacked.problem.get_or_insert(problem);
                break;
            }
        };
        let path = text::decode(record.file_path().as_bytes(), None);
        // macOS adds a file of Finder data for each real one, under the same ending.
        if record.is_dir() || path.starts_with("__MACOSX/") {
            continue;
        }
        match contents(&archive, &record, allowance) {
            Ok(data) => unpacked.members.push(Member::file(&path, data)),
            Err(problem) => unpacked.problem = unpacked.problem.or(Some(problem)),
        }
    }
    Ok(unpacked)
}

fn contents(
    archive: &ZipSliceArchive<&[u8]>,
    record: &ZipFileHeaderRecord,
    allowance: &mut Allowance,
) -> Result<Vec<u8>, Problem> {
    if record.flags().is_encrypted() {
        return Err(Problem::Encrypted);
    }
    // The stated size may be a lie, so it only saves the work on an honest member.
    if record.uncompressed_size_hint() > allowance.bytes_left() as u64 {
        return Err(Problem::TooLarge);
    }
    let entry = archive.get_entry(record.wayfinder());
    let stored = entry.map_err(|_| Problem::Damaged)?.data();
    let method = record.compression_method();
    let data = if method == CompressionMethod::DEFLATE {
        deflate::expand(&mut Cursor::new(stored), allowance)?
    } else if method == CompressionMethod::STORE {
        allowance.take_bytes(stored.len())?;
        stored.to_vec()
    } else {
        return Err(Problem::Unsupported(
            method.name().unwrap_or("an unknown method"),
        ));
    };
    deflate::verify(&data, record.crc32())?;
    Ok(data)
}
