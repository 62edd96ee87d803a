//! The dialects of mbox.

use std::fs;

use super::support::{file_with, messages_in, read_all};
use crate::mailbox::{Mailbox, handle::Handle, mbox};

const SEPARATOR: &str = "From a@b.example Tue Mar  3 09:14:00 2026\n";
const FIRST: &str = "Subject: a\n\nOne\n";
const SECOND: &str = "Subject: b\n\nTwo\n";

#[test]
fn an_mbox_gives_back_the_messages_written_to_it() {
    let messages = [
        "Subject: a\n\nFrom here on\n>From there\n",
        "Content-Length: 14\n\nFrom a\n>From b\n",
        "Subject: b\r\n\r\nBye\r\n",
    ];
    let mut written = Vec::new();
    for message in messages {
        mbox::append(
            &mut written,
            message.as_bytes(),
            jiff::Timestamp::UNIX_EPOCH,
        )
        .unwrap();
    }
    assert_eq!(messages_in(written), messages);
}

#[test]
fn every_form_of_separator_starts_a_message() {
    for separator in [
        "From \n",
        "From \r\n",
        "From -\n",
        "From - Tue Mar 03 09:14:00 2026\r\n",
        "From  Tue Mar  3 09:14:00 2026\n",
        "From Tue Mar  3 09:14:00 +0100 2026\n",
        "From <> Tue Mar  3 09:14:00 2026\n",
        "From \"\" Tue Mar  3 09:14:00 2026\n",
        "From \"Abuse \\\" Desk\"@b.example Tue Mar  3 09:14:00 2026\n",
        "From o\"dd@b.example Tue, 3 Mar 2026 09:14 +0000\n",
        "From desk at b.example  Tue Mar  3 09:14:00 2026\n",
    ] {
        let content = format!("{separator}{FIRST}\n{separator}{SECOND}\n");
        assert_eq!(messages_in(content), [FIRST, SECOND], "{separator:?}");
    }
    let without_blank_line = format!("From \r\n{FIRST}From \r\n{SECOND}");
    assert_eq!(messages_in(without_blank_line), [FIRST, SECOND]);
}

#[test]
fn an_unquoted_from_line_in_prose_or_before_an_original_splits_nothing() {
    for body in [
        "From 10:30 on\n",
        "From last Monday at 10:30\n",
        "From Tue Mar 3 09:14 until the end of 2026\n",
        "From \nthe desk\n",
        "From \nhttps://b.example/\n",
        &format!("--b\nContent-Type: message/rfc822\n\n{SEPARATOR}Subject: b\n"),
    ] {
        let message = format!("Subject: a\n\n{body}");
        assert_eq!(messages_in(format!("{SEPARATOR}{message}")), [message]);
    }
    crate::fuzzing::mbox(b"\n\nFrom -\nx");
}

#[test]
fn a_right_content_length_keeps_a_body_whole_and_as_it_is() {
    let body = format!("They wrote:\n\n{SEPARATOR}Subject: pasted\n\n>From me\n");
    let message = format!("Subject: a\nContent-Length: {}\n\n{body}", body.len());
    let message = message.as_str();
    let content = format!("{SEPARATOR}{message}\n{SEPARATOR}{SECOND}\n{SEPARATOR}{message}");
    assert_eq!(messages_in(content), [message, SECOND, message]);
}

#[test]
fn a_wrong_content_length_swallows_no_message() {
    for length in [
        "0",
        "2",
        "30",
        "9999",
        "9223372036854775807",
        "18446744073709551615",
        "-1",
    ] {
        let message = format!("Content-Length: {length}\n\nOne\n");
        let content = format!("{SEPARATOR}{message}\n{SEPARATOR}{SECOND}\n");
        assert_eq!(messages_in(content), [message.as_str(), SECOND]);
    }
}

#[test]
fn expunged_messages_are_skipped_and_counted_but_a_sender_cannot_ask_for_that() {
    let kept = "X-Mozilla-Status: 0001\nX-Mozilla-Status: 0008\n\nX-Mozilla-Status: 0008\n";
    let forged = "Received: by b.example\nX-Mozilla-Status: 0008\n\nOne\n";
    let file = file_with(format!(
        "From \nX-Mozilla-Status: 0009\n{FIRST}\nFrom \n{kept}\n\
         From - Tue Mar 03 09:14:00 2026\n{forged}\n{SEPARATOR}{forged}"
    ));
    let mailbox = Mailbox::open(file.path()).unwrap();
    assert_eq!(read_all(&mailbox), [kept, forged]);
    let skipped = mailbox.listing().unwrap().skipped;
    assert!(skipped[0].starts_with("skipped 2 messages"), "{skipped:?}");
}

#[test]
fn a_compacted_mbox_is_followed_and_an_old_name_never_gives_another_message() {
    let file = file_with(format!("{SEPARATOR}{FIRST}\n{SEPARATOR}{SECOND}\n"));
    let mailbox = Mailbox::open(file.path()).unwrap();
    let old_names = mailbox.list().unwrap();
    fs::rename(file_with(format!("{SEPARATOR}{SECOND}\n")), &file).unwrap();
    assert!(mailbox.read(old_names.get(0)).unwrap_err().is_not_found());
    assert_eq!(read_all(&mailbox), [SECOND]);
}

#[test]
fn destroying_one_message_never_takes_the_mbox() {
    let file = file_with(format!("{SEPARATOR}{FIRST}\n{SEPARATOR}{SECOND}"));
    let mailbox = Mailbox::open(file.path()).unwrap();
    let names = mailbox.list().unwrap();
    let first = Handle::new(&mailbox, names.iter().next().unwrap());
    assert!(first.destroy().is_err());
    assert_eq!(read_all(&mailbox), [FIRST, SECOND]);
}
