//! Finds where header fields start and end, without changing a byte of them.

use crate::report::normalise::lines;

const LONGEST_NAME: usize = 128;

/// For each byte, whether a name may have it: any visible ASCII character but the colon (RFC 5322 §2.2).
const IS_IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = byte != b':';
        byte += 1;
    }
    table
};

/// The name of the field that `line` starts.
pub fn field_name(line: &[u8]) -> Option<&str> {
    str::from_utf8(field_start(line)?.name).ok()
}

struct FieldStart<'a> {
    /// It is all ASCII.
    name: &'a [u8],
    value_start: usize,
}

fn field_start(line: &[u8]) -> Option<FieldStart<'_>> {
    let name_length = line
        .iter()
        .position(|&byte| !IS_IN_NAME[usize::from(byte)])?;
    // RFC 5322 §4.5 allows blanks before the colon.
    let blanks = line[name_length..]
        .iter()
        .take_while(|&&byte| byte == b' ' || byte == b'\t');
    let colon = name_length + blanks.count();
    // A boundary, HTML or JSON may have a colon in its first word too.
    let is_other_text = matches!(line[0], b'-' | b'<' | b'{' | b'"');
    let is_name = (1..=LONGEST_NAME).contains(&name_length) && !is_other_text;
    (is_name && line.get(colon) == Some(&b':')).then_some(FieldStart {
        name: &line[..name_length],
        value_start: colon + 1,
    })
}

/// The name and value of each field at the start of some bytes, as they stand.
pub struct RawFields<'a> {
    bytes: &'a [u8],
    /// Where the next field would start.
    at: usize,
    /// The field there, if finding the end of the last one has shown it already.
    next_field: Option<FieldStart<'a>>,
}

impl<'a> RawFields<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: 0,
            next_field: None,
        }
    }

    /// Where the fields that were given so far end.
    pub fn end(&self) -> usize {
        self.at
    }

    /// Passes over a line that is no field. `None` at the end of the bytes.
    pub fn skip_line(&mut self) -> Option<()> {
        self.at += lines(&self.bytes[self.at..]).next()?.len();
        self.next_field = None;
        Some(())
    }
}

impl<'a> Iterator for RawFields<'a> {
    type Item = (&'a [u8], &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let rest = &self.bytes[self.at..];
        let field = self.next_field.take().or_else(|| field_start(rest))?;
        let line_end = |from: usize| {
            memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |at| from + at + 1)
        };
        let mut end = line_end(field.value_start);
        loop {
            self.next_field = field_start(&rest[end..]);
            if self.next_field.is_some() || !continues_field(&rest[end..]) {
                break;
            }
            end = line_end(end);
        }
        self.at += end;
        Some((field.name, &rest[field.value_start..end]))
    }
}

/// Whether the first line of `rest`, which starts no field, belongs to the field before it.
fn continues_field(rest: &[u8]) -> bool {
    match rest.first() {
        None | Some(b'\r' | b'\n') => false,
        Some(b' ' | b'\t') => !is_blank_line_before_body(rest),
        Some(_) => has_lost_its_indent(rest),
    }
}

/// A line of nothing but blanks ends the header, unless the field goes on after it.
fn is_blank_line_before_body(rest: &[u8]) -> bool {
    let is_indented = |line: &[u8]| matches!(line.first(), Some(b' ' | b'\t'));
    let mut ahead = lines(rest);
    let is_blank = ahead
        .next()
        .is_some_and(|line| line.trim_ascii().is_empty());
    is_blank && !ahead.next().is_some_and(is_indented)
}

/// Pasting loses the indent of a folded line. That more fields follow shows that the header goes on.
fn has_lost_its_indent(rest: &[u8]) -> bool {
    const LINES_AHEAD: usize = 4;
    let mut ahead = lines(rest)
        .take(LINES_AHEAD)
        .take_while(|line| !line.trim_ascii().is_empty());
    !rest.starts_with(b"--") && ahead.any(|line| field_start(line).is_some())
}
