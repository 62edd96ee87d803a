//! The mail inside an opaque S/MIME signature (RFC 5652 §5). The signature itself is not checked.
//!
//! Mail programs write BER with open lengths, which the crates for DER refuse. Only the way to the content is read here.

use super::{
    allowance::Allowance,
    cursor::Cursor,
    member::{Member, Unpacked, WHOLE_PART},
    problem::Problem,
};

const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const CONSTRUCTED: u8 = 0x20;
const EXPLICIT_ZERO: u8 = 0xa0;
/// The last number of the content type's identifier.
const SIGNED_DATA: u8 = 2;

struct Head {
    tag: u8,
    /// `None` for an open length, which two zero bytes end.
    length: Option<usize>,
}

/// A signature that stands beside its mail has no member.
pub fn read(file: &[u8], allowance: &mut Allowance) -> Result<Unpacked, Problem> {
    let input = &mut Cursor::new(file);
    let _content_info = head(input)?;
    if identifier(input)?.last() != Some(&SIGNED_DATA) {
        return Err(Problem::Encrypted);
    }
    let _wrapper = head(input)?;
    let _signed_data = head(input)?;
    // These are the version and the digest algorithms.
    skip(input)?;
    skip(input)?;
    let content_info = head(input)?;
    let before_type = input.rest.len();
    identifier(input)?;
    let has_only_type = content_info.length == Some(before_type - input.rest.len());
    if has_only_type || head(input)?.tag != EXPLICIT_ZERO {
        return Ok(Unpacked::default());
    }
    allowance.take_member()?;
    let content = octets(input)?;
    allowance.take_bytes(content.len())?;
    Ok(Unpacked::from(Member {
        name: None,
        content_type: WHOLE_PART,
        data: content.into(),
    }))
}

fn head(input: &mut Cursor) -> Result<Head, Problem> {
    let tag = input.u8()?;
    let length = match input.u8()? {
        0x80 => None,
        short @ ..0x80 => Some(usize::from(short)),
        long @ 0x81..=0x84 => {
            let digits = input.take(usize::from(long - 0x80))?.iter();
            Some(digits.fold(0, |length, &digit| length << 8 | usize::from(digit)))
        }
        _ => return Err(Problem::Damaged),
    };
    Ok(Head { tag, length })
}

fn identifier<'a>(input: &mut Cursor<'a>) -> Result<&'a [u8], Problem> {
    match head(input)? {
        Head {
            tag: OBJECT_IDENTIFIER,
            length: Some(length),
        } => input.take(length),
        _ => Err(Problem::Damaged),
    }
}

/// Passes one value.
fn skip(input: &mut Cursor) -> Result<(), Problem> {
    let mut open_values = 0_usize;
    loop {
        let next = head(input)?;
        match next.length {
            None => open_values += 1,
            Some(0) if next.tag == 0 => open_values = open_values.saturating_sub(1),
            Some(length) => {
                input.take(length)?;
            }
        }
        if open_values == 0 {
            return Ok(());
        }
    }
}

/// An octet string, which may come in pieces.
fn octets(input: &mut Cursor) -> Result<Vec<u8>, Problem> {
    let whole = head(input)?;
    let mut pieces = Cursor::new(match whole.length {
        Some(length) => input.take(length)?,
        None => input.rest,
    });
    if whole.tag == OCTET_STRING {
        return Ok(pieces.rest.to_vec());
    }
    if whole.tag != OCTET_STRING | CONSTRUCTED {
        return Err(Problem::Damaged);
    }
    let mut content = Vec::new();
    while !pieces.rest.is_empty() {
        match head(&mut pieces)? {
            Head {
                tag: OCTET_STRING,
                length: Some(length),
            } => content.extend(pieces.take(length)?),
            Head { tag: 0, .. } => break,
            _ => return Err(Problem::Damaged),
        }
    }
    Ok(content)
}
