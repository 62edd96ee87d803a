//! The campaign of an original.

use super::setup::{at, complaint, deliver, rows};
use crate::support::Home;

fn desk_with_originals_that_have(header_lines: &[&str]) -> Home {
    let home = Home::new();
    for (minute, line) in header_lines.iter().enumerate() {
        let mail = complaint("192.0.2.17", at(&format!("2026-03-01 12:{minute:02}")));
        deliver(
            &home,
            &mail.replace("From: Shop", &format!("{line}\nFrom: Shop")),
        );
    }
    home
}

fn campaigns(home: &Home) -> Vec<String> {
    let counted = home.run("stats --by campaign --format json");
    rows(&counted, &["key", "count"])
}

#[test]
fn the_campaign_is_the_first_field_of_feedback_id() {
    let home = desk_with_originals_that_have(&[
        "Feedback-ID: spring:c1:promo:esp",
        "Feedback-ID: spring:esp",
        "Feedback-ID: autumn:c1:promo:esp",
        "Feedback-ID: esp",
    ]);
    assert_eq!(campaigns(&home), ["spring 2", "null 1", "autumn 1"]);
    let listed = home.run("list --query campaign:autumn --format json");
    assert_eq!(listed.column("report_date"), ["2026-03-01T12:02:00Z"]);
}

#[test]
fn a_changed_pattern_counts_though_the_mail_is_cached() {
    let home = desk_with_originals_that_have(&["X-Job: job-41/x", "Feedback-ID: spring:c1:esp"]);
    assert_eq!(campaigns(&home), ["spring 1", "null 1"]);
    home.configure("[desk]\ncampaign_header = 'x-job'");
    assert_eq!(campaigns(&home), ["spring 1", "job-41/x 1"]);
    home.configure("[desk]\ncampaign_header = 'x-job'\ncampaign_pattern = 'job-(\\d+)'");
    assert_eq!(campaigns(&home), ["spring 1", "41 1"]);
    home.configure("[desk]\ncampaign_pattern = ':(\\w+):'");
    assert_eq!(campaigns(&home), ["c1 1", "null 1"]);
    home.configure("[desk]\ncampaign_pattern = '(job'");
    home.run("list")
        .is(2, "`(job` is not a regular expression: unclosed group");
}
