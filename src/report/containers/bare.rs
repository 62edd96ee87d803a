//! The parsers that lie behind a checksum or a compression, without it. A fuzzer could not get past either.

use super::{office, outlook::rich_text};

/// The files of a workbook, or the two of a document, with a NUL between them. It gives the size of the result.
pub fn office(files: &str) -> usize {
    const DOCUMENT: &[&str] = &["word/document.xml", "word/_rels/document.xml.rels"];
    const WORKBOOK: &[&str] = &[
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/worksheets/sheet1.xml",
        "xl/sharedStrings.xml",
        "xl/styles.xml",
    ];
    let is_document = files.matches('\0').count() < DOCUMENT.len();
    let paths = if is_document { DOCUMENT } else { WORKBOOK };
    let mut file_at = |wanted: &str| {
        let mut named = paths.iter().zip(files.split('\0'));
        Ok(named
            .find(|(path, _)| **path == wanted)
            .map(|(_, file)| file.to_owned()))
    };
    let members = office::read("file", &mut file_at)
        .unwrap_or_default()
        .members;
    members.iter().map(|member| member.data.len()).sum()
}

/// Reads RTF that is not compressed, and gives the size of its text.
pub fn rich_text(rtf: &[u8]) -> usize {
    let (rich_text::Body::Plain(text) | rich_text::Body::Html(text)) = rich_text::read(rtf);
    text.len()
}
