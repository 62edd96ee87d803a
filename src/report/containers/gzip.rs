//! The file inside a gzip file (RFC 1952).

use super::{allowance::Allowance, cursor::Cursor, deflate, member::Member, problem::Problem};
use crate::{report::mime::Archive, text};

const HAS_HEADER_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;

pub fn read(file: &[u8], file_name: &str, allowance: &mut Allowance) -> Result<Member, Problem> {
    allowance.take_member()?;
    let mut input = Cursor::new(file);
    let mut stored_name = None;
    let mut data = Vec::new();
    // Streams that follow each other are one file (§2.2).
    while Archive::of(input.rest) == Some(Archive::Gzip) {
        stored_name = stored_name.or(read_header(&mut input)?);
        let piece = deflate::expand(&mut input, allowance)?;
        deflate::verify(&piece, input.u32()?)?;
        let _length = input.u32()?;
        data.extend(piece);
    }
    // The stored name is often that of a temporary file, so the attachment's own comes first.
    let name = match (file_name.rsplit_once('.'), stored_name) {
        (Some((stem, ending)), _) if ending.eq_ignore_ascii_case("gz") => stem.to_owned(),
        (Some((stem, ending)), _) if ending.eq_ignore_ascii_case("tgz") => format!("{stem}.tar"),
        (_, Some(stored)) => text::decode(stored, None).into_owned(),
        (_, None) => file_name.to_owned(),
    };
    Ok(Member::file(&name, data))
}

/// Passes the header (§2.3), and gives the file name in it.
fn read_header<'a>(input: &mut Cursor<'a>) -> Result<Option<&'a [u8]>, Problem> {
    let _signature = input.take(3)?;
    let flags = input.u8()?;
    let _time_and_system = input.take(6)?;
    if flags & HAS_EXTRA != 0 {
        let length = input.u16()?;
        input.take(length.into())?;
    }
    let mut name = None;
    if flags & HAS_NAME != 0 {
        name = Some(input.until_nul()?);
    }
    if flags & HAS_COMMENT != 0 {
        input.until_nul()?;
    }
    if flags & HAS_HEADER_CRC != 0 {
        input.u16()?;
    }
    Ok(name)
}
