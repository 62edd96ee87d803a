//! Compressed messages and archives, whole and damaged.

use std::{fs, sync::Arc};

use super::support::{file_with, gzip, maildir_with, messages_in, read_all, zstd};
use crate::mailbox::{Mailbox, files::MOST_BYTES, read_one};

const MESSAGE: &str = "Subject: a\n\nOne\n";

/// An mbox whose messages differ, so that cutting the compressed file cuts it near the same place.
fn mbox_of(count: u64) -> String {
    let mut mbox = String::new();
    for number in 0..count {
        let noise = xxhash_rust::xxh3::xxh3_128(&number.to_le_bytes());
        mbox += &format!("From -\nSubject: {number}\n\n{noise:x}\n\n");
    }
    mbox
}

/// A zstd frame of run-length blocks (RFC 8878 §3.1.1.2), which takes no time to make.
fn zstd_run(mebibytes: usize) -> Vec<u8> {
    let mut frame = vec![0x28, 0xb5, 0x2f, 0xfd, 0x00, 0x38];
    let run_of_128_kib = [0x02, 0x00, 0x10, b'x'];
    let empty_last_block = [0x01, 0x00, 0x00];
    frame.extend(run_of_128_kib.repeat(8 * mebibytes));
    frame.extend(empty_last_block);
    frame
}

#[test]
fn a_compressed_message_reads_as_the_plain_one() {
    let skippable_frame = vec![0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 7];
    for packed in [
        gzip(MESSAGE),
        zstd(MESSAGE),
        [gzip(&MESSAGE[..5]), gzip(&MESSAGE[5..]), vec![0; 9]].concat(),
        [skippable_frame, zstd(&MESSAGE[..5]), zstd(&MESSAGE[5..])].concat(),
    ] {
        let dir = maildir_with(&[]);
        let path = dir.path().join("cur/1.a:2,S");
        fs::write(&path, &packed).unwrap();
        assert_eq!(read_all(&Mailbox::open(dir.path()).unwrap()), [MESSAGE]);
        assert_eq!(messages_in(&packed), [MESSAGE]);
        assert_eq!(read_one(&path).unwrap(), MESSAGE.as_bytes());
    }
}

#[test]
fn a_compressed_mbox_is_unpacked_once_for_each_change() {
    let packers: [fn(String) -> Vec<u8>; 2] = [gzip, zstd];
    for pack in packers {
        let file = file_with(pack(mbox_of(3)));
        let mailbox = Mailbox::open(file.path()).unwrap();
        let copy = mailbox.source.open_plain().unwrap().file;
        assert_eq!(read_all(&mailbox), messages_in(mbox_of(3)));
        assert!(Arc::ptr_eq(
            &copy,
            &mailbox.source.open_plain().unwrap().file
        ));

        fs::write(&file, pack(mbox_of(5))).unwrap();
        assert_eq!(read_all(&mailbox).len(), 5);
    }
}

#[test]
fn a_damaged_message_gives_the_reason_and_no_content() {
    let with_wrong_last_byte = |mut packed: Vec<u8>| {
        *packed.last_mut().unwrap() ^= 1;
        packed
    };
    for (packed, reason) in [
        (gzip(MESSAGE)[..20].to_vec(), "gzip data ends too early"),
        (zstd(MESSAGE)[..15].to_vec(), "zstd data ends too early"),
        (with_wrong_last_byte(gzip(MESSAGE)), "gzip data is damaged"),
        (with_wrong_last_byte(zstd(MESSAGE)), "zstd data is damaged"),
        (b"BZh91AY&SY".to_vec(), "compressed with bzip2"),
    ] {
        let said = messages_in(packed).concat();
        assert!(said.contains(reason), "{said}");
    }
}

#[test]
fn a_truncated_archive_gives_the_messages_before_the_cut_and_then_says_so() {
    let packed = gzip(mbox_of(200));
    let mut messages = messages_in(&packed[..packed.len() / 2]);
    let last = messages.pop().unwrap();
    assert!(last.contains("ends too early"), "{last}");
    assert!(messages.len() > 50);
    assert!(messages_in(mbox_of(200)).starts_with(&messages));
}

#[test]
fn a_message_that_is_a_bomb_is_cut_at_the_size_limit() {
    let file = file_with(zstd_run(10_000));
    assert_eq!(read_one(file.path()).unwrap().len() as u64, MOST_BYTES);
}

#[test]
fn an_archive_that_is_a_bomb_is_read_only_as_far_as_the_bomb() {
    let messages = messages_in([zstd(mbox_of(2)), zstd_run(10_000)].concat());
    assert_eq!(messages.len(), 2);
    assert!(messages[0].starts_with("Subject: 0"));
    assert!(
        messages[1].contains("decompression bomb"),
        "{}",
        messages[1]
    );
}
