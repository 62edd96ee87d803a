//! How the list and the panes use the room that they have.

use super::{
    bench::Bench,
    mail::{Mail, report_on},
};
use crate::{report::samples::edited, tui::screens::reader::Pane};

fn headings(bench: &Bench) -> String {
    let screen = bench.screen();
    let line = screen.lines().nth(1).unwrap();
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_narrow_list_drops_columns_and_shows_whole_subjects() {
    for (width, expected) in [
        (80, "Date Type Source IP ⚠ Subject"),
        (110, "Date Type Source IP Domain ⚠ Subject"),
        (130, "Date Type Source IP Domain Reporter ⚠ Subject"),
    ] {
        assert_eq!(headings(&Bench::new(width, 24)), expected);
    }
    Bench::new(80, 24).assert_shows("Last chance: 70% off everything");
}

#[test]
fn chosen_columns_stay_on_a_narrow_screen() {
    let settings = "[ui]\ncolumns = ['date', 'type', 'source-ip', 'domain', 'reporter', 'subject']";
    let bench = Bench::with(80, 24, settings, &Mail::varied());
    assert_eq!(
        headings(&bench),
        "Date Type Source IP Domain Reporter Subject"
    );
}

#[test]
fn sent_mail_is_listed_with_its_addressee_and_time() {
    let sent = report_on(20, "192.0.2.17").replacen("\nTo: ", "\nTo: noc@isp.example\nCc: ", 1);
    let mail = Mail {
        sent: vec![sent],
        ..Mail::default()
    };
    let mut bench = Bench::with(80, 24, "", &mail);
    assert_eq!(
        headings(bench.change_folder("Sent")),
        "Sent Type To ⚠ Subject"
    );
    let screen = bench.screen();
    let row = screen.lines().nth(2).unwrap();
    assert!(
        row.contains("Feb 20 09:14") && row.contains("noc@isp.example"),
        "{row}"
    );
}

#[test]
fn a_derived_value_has_a_mark_and_its_source_is_on_a_key() {
    let stated = report_on(20, "192.0.2.17");
    let derived = edited(&stated, &[("Source-IP:", "X-Unrelated:")]);
    Bench::with(80, 24, "", &Mail::in_inbox(vec![stated])).assert_hides("~");
    let show_warnings = "w";
    Bench::with(80, 24, "", &Mail::in_inbox(vec![derived]))
        .assert_shows("Source IP   ~192.0.2.17")
        .assert_shows("~ derived; w says how")
        .assert_hides("derived from")
        .press(show_warnings)
        .assert_shows("Source IP   derived from Received");
}

#[test]
fn an_empty_pane_gives_its_room_to_the_others() {
    let widths = |message: String| {
        let bench = Bench::with(160, 48, "", &Mail::in_inbox(vec![message]));
        let area = bench.console.app.body();
        [Pane::Description, Pane::Fields, Pane::Original]
            .map(|pane| bench.list().reader.area_of(pane, area).width)
    };
    assert_eq!(widths(report_on(20, "192.0.2.17")), [42, 59, 59]);
    let report = report_on(20, "192.0.2.17");
    let (before_original, _) = report
        .split_once("--b\nContent-Type: message/rfc822")
        .unwrap();
    let without_original = format!("{before_original}--b--\n");
    let only_original = "From: a@mail.example\nSubject: Spam\nContent-Type: message/rfc822\n\n\
                         From: b@shop.example\nSubject: Offer\n\nBuy now.\n";
    assert_eq!(widths(without_original), [70, 71, 19]);
    assert_eq!(widths(only_original.into()), [19, 70, 71]);
}

#[test]
fn a_narrow_list_shows_a_customers_name_whole() {
    let directory = tempfile::tempdir().unwrap();
    let customers = directory.path().join("customers.csv");
    std::fs::write(&customers, "name,networks\nTrailhead Club,192.0.2.17\n").unwrap();
    let mail = Mail::in_inbox(vec![report_on(20, "192.0.2.17")]);
    let screen = Bench::with(80, 24, &format!("customers = {customers:?}"), &mail).screen();
    let row = screen.lines().nth(2).unwrap();
    assert!(row.contains("Trailhead Club"), "{row}");
}
