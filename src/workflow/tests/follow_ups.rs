//! A reporter's later mail joins the case of their report.

use std::fs;

use jiff::{SignedDuration, Timestamp};

use super::bench::Bench;
use crate::{
    index::tests::mail::ACME_IP,
    workflow::cases::{casework::Casework, follow_ups},
};

#[test]
fn a_follow_up_that_cannot_be_read_is_named_unless_it_has_only_moved() {
    let time = Timestamp::now() - SignedDuration::from_mins(5);
    let header = format!(
        "From: kim@watch.example\nTo: abuse@desk.example\nDate: {}",
        time.strftime("%a, %d %b %Y %H:%M:%S +0000")
    );
    let bench = Bench::new();
    bench.deliver(
        "new/first",
        format!(
            "{header}\nMessage-ID: <1@watch.example>\nSubject: Phishing on {ACME_IP}\n\n\
             Your host {ACME_IP} has a phishing page. Please remove it.\n"
        ),
    );
    let later =
        format!("{header}\nIn-Reply-To: <1@watch.example>\nSubject: Re: x\n\nAny update?\n");
    bench.deliver("new/later", &later);
    let opened = bench.load();
    let take_in = || {
        let casework = Casework {
            table: &opened.table,
            desk: &bench.desk,
            config: &bench.config,
        };
        let taken = follow_ups::take_in(casework).unwrap();
        (taken.has_any, taken.unreadable.len())
    };
    let file = bench.maildir().join("new/later");
    fs::remove_file(&file).unwrap();
    assert_eq!(take_in(), (false, 0));
    fs::create_dir(&file).unwrap();
    assert_eq!(take_in(), (false, 1));
    fs::remove_dir(&file).unwrap();
    bench.deliver("new/later", &later);
    assert_eq!(take_in(), (true, 0));
}
