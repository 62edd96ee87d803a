//! Zip and gzip files.

use super::{
    assert_unread, member_names,
    packing::{empty_deflate_blocks, gzip, mail_with, zip},
    read_attached, source_of,
};
use crate::report::{
    containers::{self, allowance::Allowance, problem::Problem},
    content::Content,
    limits,
    samples::{REPORT, SPAM, edited, read},
    warning::Code,
};

fn gzip_problem(file: &[u8], allowance: &mut Allowance) -> Option<Problem> {
    containers::gzip::read(file, "a.gz", allowance).err()
}

#[test]
fn a_zipped_mail_is_the_original_and_the_zip_is_still_offered() {
    let report = read(include_str!(
        "../../../../tests/samples/shapes/zipped-eml-a.eml"
    ));
    assert_eq!(source_of(&report).as_deref(), Some("192.0.2.25"));
    let offered = report.attached_beside();
    assert_eq!(offered.len(), 1);
    assert_eq!(offered[0].name.as_deref(), Some("sample.zip"));
    assert!(offered[0].data.starts_with(b"PK"));
}

#[test]
fn members_get_a_name_and_a_type() {
    let archive = zip(&[
        ("../März\r\nX y.csv", b"ip\n"),
        ("__MACOSX/._a.csv", b"\0"),
        ("saved", SPAM.as_bytes()),
        ("feed", b"<?xml version=\"1.0\"?><a/>"),
    ]);
    let report = read_attached(&archive);
    assert_eq!(member_names(&report), ["März\r\nX y.csv", "saved", "feed"]);
    let leaves = report.message.leaves();
    let types: Vec<_> = leaves[1..].iter().map(|leaf| &leaf.media_type).collect();
    assert_eq!(types, ["text/csv", "message/rfc822", "application/xml"]);
    assert_eq!(Content::of(&report.message).attachments[0].data, archive);
}

#[test]
fn gzip_streams_in_a_row_are_one_file() {
    let file = [gzip(b"one,"), gzip(b"two")].concat();
    let report = read(mail_with("rows.csv.gz", &file));
    assert_eq!(member_names(&report), ["rows.csv"]);
    assert_eq!(report.message.leaves()[1].text(), "one,two");
}

#[test]
fn an_office_document_stays_shut() {
    let report = read_attached(&zip(&[("[Content_Types].xml", b"<a/>")]));
    assert_eq!(member_names(&report), ["data.bin"]);
    assert!(!report.warnings.has(Code::UnreadArchive));
}

#[test]
fn an_archive_in_the_original_of_a_report_stays_shut() {
    let attached = mail_with("a.zip", &zip(&[("a.txt", b"a")]));
    let report = read(edited(REPORT, &[("\nBuy now", &attached)]));
    let original = report.original.unwrap();
    let archive = original.leaves()[1];
    assert!(archive.archive().is_some());
    assert!(archive.opened.get().is_none());
}

#[test]
fn an_archive_that_cannot_be_read_says_why() {
    let whole = zip(&[("a.txt", SPAM.as_bytes())]);
    let directory = memchr::memmem::find(&whole, b"PK\x01\x02").unwrap();
    let with_bit_flipped = |at: usize| {
        let mut changed = whole.clone();
        changed[at] ^= 1;
        changed
    };
    let flags = directory + 8;
    let checksum = directory + 16;
    assert_unread(&read_attached(&with_bit_flipped(flags)), "is encrypted");
    assert_unread(&read_attached(&with_bit_flipped(checksum)), "is damaged");
    assert_unread(&read_attached(&whole[..directory]), "is cut short");
    assert_unread(&read_attached(&gzip(SPAM.as_bytes())[..40]), "is cut short");
    assert_unread(&read_attached(b"Rar!\x1a\x07\x00"), "RAR");
}

#[test]
fn expanded_size_is_limited() {
    let mut allowance = Allowance::default();
    allowance
        .take_bytes(limits::EXPANDED_BYTES - 10_000)
        .unwrap();
    let file = gzip(&[0; 6000]);
    assert_eq!(gzip_problem(&file, &mut allowance), None);
    assert_eq!(gzip_problem(&file, &mut allowance), Some(Problem::TooLarge));

    let mut archive = zip(&[("a.txt", b"a")]);
    let directory = memchr::memmem::find(&archive, b"PK\x01\x02").unwrap();
    let top_byte_of_stated_size = directory + 27;
    archive[top_byte_of_stated_size] = 0x10;
    assert_unread(&read_attached(&archive), "64 MiB");
}

#[test]
fn members_are_limited() {
    let files = vec![("a.txt", &b"a"[..]); limits::ARCHIVE_MEMBERS + 1];
    let report = read_attached(&zip(&files));
    assert_eq!(member_names(&report).len(), limits::ARCHIVE_MEMBERS);
    assert_unread(&report, "only in part: it goes past the 1,000 members");
}

#[test]
fn nesting_is_limited() {
    let three_deep = gzip(&gzip(&zip(&[("a.txt", b"a")])));
    assert_eq!(member_names(&read_attached(&three_deep)), ["a.txt"]);
    assert_unread(&read_attached(&gzip(&three_deep)), "3 levels");
}

#[test]
fn empty_blocks_are_limited() {
    let mut allowance = Allowance::default();
    for _ in 0..limits::DEFLATE_BLOCKS - 100 {
        allowance.take_deflate_block().unwrap();
    }
    let eighty_blocks = empty_deflate_blocks(100);
    assert_eq!(gzip_problem(&eighty_blocks, &mut allowance), None);
    let problem = gzip_problem(&eighty_blocks, &mut allowance);
    assert_eq!(problem, Some(Problem::TooIntricate));
}
