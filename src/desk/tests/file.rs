//! What only a desk file has: permissions, and the format of the first release.

use std::{fs, os::unix::fs::PermissionsExt};

use super::office::{Office, change};
use crate::desk::Change;

#[test]
fn a_shared_file_is_writable_by_the_group_that_can_write_its_directory() {
    for (dir_mode, file_mode) in [(0o2770, 0o660), (0o750, 0o640)] {
        let office = Office::on_sqlite();
        fs::set_permissions(office.dir.path(), fs::Permissions::from_mode(dir_mode)).unwrap();
        change(
            &office.desk_of("alice"),
            Change::Tagged {
                tag: "urgent".into(),
            },
        );
        let mode = fs::metadata(office.file()).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, file_mode);
    }
}

#[test]
fn every_row_of_format_1_becomes_an_entry() {
    let office = Office::on_sqlite();
    fs::write(
        office.file(),
        include_bytes!("../../../tests/stored/v1/desk.sqlite"),
    )
    .unwrap();
    let connection = rusqlite::Connection::open(office.file()).unwrap();
    let count = |table: &str| -> i64 {
        let sql = format!("SELECT count(*) FROM {table}");
        connection.query_row(&sql, [], |row| row.get(0)).unwrap()
    };
    // A tag shares its entry with the line of history that tagging wrote.
    let rows: i64 = ["notes", "history", "sent", "do_not_report", "queries"]
        .map(count)
        .iter()
        .sum();

    let desk = office.desk_of("alice");
    let decisions = desk.current_decisions().unwrap();
    // Only a write upgrades the file.
    desk.add_entries(&[]).unwrap();
    assert_eq!(count("journal"), rows);
    assert_eq!(Vec::from_iter(decisions.all_tags()), ["escalated"]);
    assert_eq!(decisions.blocked()[0].recipient, "quiet.example");
    assert_eq!(desk.recent_queries().unwrap(), ["type:abuse"]);
}
