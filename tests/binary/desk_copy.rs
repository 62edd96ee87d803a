//! `desk copy` between files: whole, repeatable, and without a change to its source.

use std::{fs, path::Path};

use crate::support::{Home, REPORT, report};

const OWN_DESK: &str = "data/arfdesk/desk.sqlite";

fn desk_of_format_1() -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1/desk.sqlite")).unwrap()
}

fn change(home: &Home, file: &str, sql: &str) {
    let desk = rusqlite::Connection::open(home.path(file)).unwrap();
    desk.execute_batch(sql).unwrap();
}

/// The ids, in the order in which they were stored.
fn entries(home: &Home, file: &str) -> Vec<Vec<u8>> {
    let desk = rusqlite::Connection::open(home.path(file)).unwrap();
    let sql = "SELECT id FROM journal ORDER BY sequence";
    let mut statement = desk.prepare(sql).unwrap();
    let ids = statement.query_map([], |row| row.get(0)).unwrap();
    ids.map(Result::unwrap).collect()
}

/// A desk with a note on each of so many reports.
fn home_with_notes(count: usize) -> Home {
    let home = Home::new();
    for number in 0..count {
        home.deliver(&number.to_string(), &report(number, 1));
    }
    let mut console = home.console("Maildir");
    console
        .shows("Subject  Offer")
        .until("all is read", |output| {
            let screen = output.parser.screen().contents().replace(',', "");
            screen.contains(&format!(" {count} reports"))
        });
    console.mark_all().note("Seen").shows("Noted on");
    console.quit().wait_for_exit();
    home
}

#[test]
fn a_desk_of_several_pages_is_copied_in_order_and_once() {
    let home = home_with_notes(1100);
    home.run("desk copy --to new.sqlite")
        .is(0, "Added 1,100 of 1,100 entries")
        .is(0, "has every entry")
        .is(0, "still names another desk");
    assert_eq!(entries(&home, "new.sqlite"), entries(&home, OWN_DESK));
    home.run("desk copy --to new.sqlite")
        .is(0, "Added 0 of 1,100");

    let last = "(SELECT max(sequence) FROM journal)";
    let damage = format!("UPDATE journal SET change = 'damaged' WHERE sequence = {last}");
    change(&home, OWN_DESK, &damage);
    home.run("desk copy --to other.sqlite").is(2, "damaged");
    assert!(!home.path("other.sqlite").exists());
}

#[test]
fn files_of_format_1_merge_and_stay_as_they_are() {
    let home = Home::new();
    home.deliver("1", REPORT);
    home.write("one.sqlite", desk_of_format_1());
    home.write("two.sqlite", desk_of_format_1());
    // Tags of one second without a line of history have no order of their own.
    for tag in 'a'..='h' {
        let sql = format!("INSERT INTO tags SELECT message, '{tag}', 5, 'bob' FROM notes LIMIT 1");
        change(&home, "one.sqlite", &sql);
    }
    change(&home, "two.sqlite", "UPDATE sent SET id = 'of-host-two'");
    let before = fs::read(home.path("one.sqlite")).unwrap();

    let copy = |from: &str| home.run(&format!("desk copy --from {from} --to {OWN_DESK}"));
    let first = copy("one.sqlite").is(0, "has every entry");
    assert!(!first.out.contains("another desk"));
    copy("one.sqlite").is(0, "Added 0 of");
    copy("two.sqlite").is(0, "Added 1 of");
    assert_eq!(fs::read(home.path("one.sqlite")).unwrap(), before);
    let tagged = home.run("list Maildir --query tag:h --format json");
    assert_eq!(tagged.json().len(), 1);
}

#[test]
fn changes_that_wait_go_along() {
    let home = home_with_notes(2);
    let mut console = home.console("Maildir");
    console.shows("2 reports");
    let lock = rusqlite::Connection::open(home.path(OWN_DESK)).unwrap();
    lock.execute_batch("BEGIN IMMEDIATE").unwrap();
    console.tag("late").shows("1 change waiting");
    console.quit().wait_for_exit();
    drop(lock);

    home.run("desk copy --to new.sqlite").is(0, "Added 3 of 3");
    home.configure("[desk]\ndatabase = \"~/new.sqlite\"");
    let tagged = home.run("list Maildir --query tag:late --format json");
    assert_eq!(tagged.json().len(), 1);
}

#[test]
fn a_missing_desk_and_a_copy_onto_itself_are_errors() {
    let home = Home::new();
    home.run("desk copy --to new.sqlite")
        .is(2, "no desk to copy");
    assert!(!home.path("new.sqlite").exists() && !home.path(OWN_DESK).exists());

    home.write(OWN_DESK, desk_of_format_1());
    fs::hard_link(home.path(OWN_DESK), home.path("alias")).unwrap();
    home.run("desk copy --to alias").is(2, "onto itself");
    assert_eq!(fs::read(home.path("alias")).unwrap(), desk_of_format_1());
}

#[test]
fn a_shared_file_that_has_gone_is_no_empty_desk_and_a_copy_restores_it() {
    let home = Home::new();
    home.configure("[desk]\ndatabase = \"~/shared.sqlite\"\n");
    home.run("cases").is(0, "");
    home.run("desk copy --to backup.sqlite")
        .is(0, "Added 1 of 1");
    std::fs::remove_file(home.path("shared.sqlite")).unwrap();
    home.run("cases").is(75, "it has gone missing");
    assert!(!home.path("shared.sqlite").exists());
    home.run("desk copy --from backup.sqlite --to shared.sqlite")
        .is(0, "Added 1 of 1");
    home.run("cases").is(0, "");
}

#[test]
fn a_desk_without_entries_is_no_backup() {
    let home = Home::new();
    home.run("cases").is(0, "");
    let desk = rusqlite::Connection::open(home.path("data/arfdesk/desk.sqlite")).unwrap();
    desk.execute_batch("DELETE FROM journal").unwrap();
    home.run("desk copy --to restored.sqlite")
        .is(2, "no entries");
    assert!(!home.path("restored.sqlite").exists());
}
