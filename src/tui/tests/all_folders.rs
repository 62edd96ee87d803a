//! All folders as one list, and what looks at all folders from within one.

use super::{
    bench::Bench,
    mail::{Mail, report_on},
    snapshot::snapshot_of,
};
use crate::report::samples::edited;

const OFFENDER: &str = "192.0.2.17";

/// The newest report is in the inbox. Three earlier ones about its source are archived, one of them about the same
/// original, and one more is in Junk, which does not count.
fn mail() -> Mail {
    let newest = report_on(20, OFFENDER);
    let same_original = edited(
        &newest,
        &[
            ("20 Feb 2026 09:14", "20 Feb 2026 09:00"),
            ("<r20", "<other"),
            ("fbl@mail.example", "fbl@isp.example"),
        ],
    );
    Mail {
        inbox: vec![newest, report_on(15, "198.51.100.5")],
        archive: vec![
            report_on(3, OFFENDER),
            report_on(18, OFFENDER),
            same_original,
            report_on(5, "203.0.113.9"),
        ],
        junk: vec![report_on(19, OFFENDER)],
        ..Mail::default()
    }
}

fn bench() -> Bench {
    Bench::with(160, 48, "", &mail())
}

/// The folder of each row, from the top.
fn folders(bench: &Bench) -> Vec<String> {
    let table = bench.console.app.table.read();
    let rows = bench.listing().found.rows.iter();
    rows.map(|&row| table.folder_name_of(table.message_of(row)).to_owned())
        .collect()
}

#[test]
fn only_all_folders_has_a_folder_column_and_junk_is_left_out() {
    let mut bench = bench();
    bench.assert_hides("Folder ");
    bench
        .show_all_folders()
        .assert_shows("All folders   6 reports")
        .assert_shows("Folder ");
    assert_eq!(
        folders(&bench),
        ["Inbox", "Archive", "Archive", "Inbox", "Archive", "Archive"]
    );
}

#[test]
fn the_filter_survives_a_change_of_folder() {
    let mut bench = bench();
    assert_eq!(folders(bench.filter("ip:192.0.2.17")), ["Inbox"]);
    assert_eq!(
        folders(bench.show_all_folders()),
        ["Inbox", "Archive", "Archive", "Archive"]
    );
    assert_eq!(folders(bench.change_folder("Junk")), ["Junk"]);
    bench.assert_shows("/ ip:192.0.2.17");
}

#[test]
fn a_move_in_all_folders_keeps_the_row_and_changes_its_folder() {
    let mut bench = bench();
    bench.show_all_folders().archive().carry_out_triage();
    assert_eq!(bench.listing().len(), 6);
    assert_eq!(folders(&bench)[0], "Archive");
    assert_eq!(folders(bench.undo())[0], "Inbox");
    assert_eq!(bench.listing().cursor.index, 0);
}

#[test]
fn the_report_pane_counts_earlier_reports_in_other_folders() {
    let mut bench = bench();
    bench.assert_shows("3 earlier reports about this source");
    bench.go_down().assert_hides("earlier report");
}

#[test]
fn pivots_list_all_folders_and_lead_back() {
    let (same_source, same_domain, same_reporter, same_original) = ("i", "D", "P", "=");
    for (pivot, rows) in [
        (same_source, 4),
        (same_domain, 6),
        (same_reporter, 5),
        (same_original, 2),
    ] {
        let mut bench = bench();
        assert_eq!(
            bench.press(pivot).listing().len(),
            rows,
            "{}",
            bench.screen()
        );
        bench.assert_shows("All folders");
        assert_eq!(folders(bench.go_back()), ["Inbox", "Inbox"]);
    }
}

#[test]
fn the_history_has_the_notes_on_archived_reports_about_the_source() {
    let mut bench = bench();
    bench
        .change_folder("Archive")
        .go_down()
        .add_note("Warned them once");
    bench
        .change_folder("Inbox")
        .assert_hides("Warned them once");
    bench
        .show_history()
        .assert_shows("3 in Archive")
        .assert_shows("Warned them once");
}

#[test]
fn screens_over_all_folders() {
    snapshot_of(&mail(), "all-folders", Bench::show_all_folders);
    snapshot_of(&mail(), "history", Bench::show_history);
}

#[test]
fn a_change_of_folder_leaves_the_groups_and_the_overview() {
    for summary in ["b 1", "O"] {
        let mut bench = bench();
        assert!(!bench.press(summary).listing().is_of_rows());
        assert!(bench.change_folder("Archive").listing().is_of_rows());
        assert_eq!(folders(&bench), ["Archive"; 4]);
    }
}
