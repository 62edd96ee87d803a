//! Copies, presence and writing behind, on a server. The binary's tests have them for files.

use std::sync::mpsc;

use jiff::{SignedDuration, Timestamp};

use super::office::{Office, add_note, notes};
use crate::desk::{Options, Presence, Saved, cases::CaseId, copy};

fn options_of(office: &Office, analyst: &str) -> Options {
    Options {
        location: office.location(),
        analyst: analyst.into(),
        kept_dir: office.dir.path().join(analyst),
        ..Options::default()
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn files_merge_on_a_server_and_come_back_whole() {
    let server = Office::on_postgres();
    let shared = options_of(&server, "alice");
    for text in ["first", "second"] {
        let host = Office::on_sqlite();
        add_note(&host.desk_of("alice"), text);
        let own = options_of(&host, "alice");
        assert_eq!(copy(&own, &shared).unwrap().added, 1);
        assert_eq!(copy(&own, &shared).unwrap().added, 0);
    }
    let refusal = copy(&shared, &shared).unwrap_err();
    assert!(refusal.to_string().contains("onto itself"));

    let backup = Office::on_sqlite();
    let copied = copy(&shared, &options_of(&backup, "alice")).unwrap();
    assert_eq!(copied.comparison.equal, 2);
    let restored = backup.desk_of("alice");
    restored.catch_up().unwrap();
    assert_eq!(notes(&restored), ["first", "second"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_presence_shows_to_others_until_it_lapses_or_is_withdrawn() {
    let office = Office::on_postgres();
    let case: CaseId = "K7Q2M3X".parse().unwrap();
    let now = Timestamp::now();
    let mut alice = Presence::new(&options_of(&office, "alice"));
    let mut bob = Presence::new(&options_of(&office, "bob"));
    alice.announce(Some(case), now).unwrap();
    assert!(bob.others(now).unwrap()[&case].contains("alice"));
    assert!(alice.others(now).unwrap().is_empty());
    let later = now + SignedDuration::from_secs(20);
    assert!(bob.others(later).unwrap().is_empty());
    alice.announce(None, now).unwrap();
    assert!(bob.others(now).unwrap().is_empty());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn writing_behind_does_not_ask_the_server() {
    let office = Office::on_postgres();
    let (writer, nudges) = mpsc::channel();
    let desk = office.desk_of("alice");
    office.cluster().control("stop");
    let saved = add_note(&desk.writing_behind(writer), "first");
    assert_eq!(saved, Saved::OnItsWay);
    assert_eq!(nudges.try_iter().count(), 1);
    assert_eq!(notes(&desk), ["first"]);
    assert!(desk.catch_up().unwrap_err().is_away());

    office.cluster().control("start");
    desk.catch_up().unwrap();
    assert_eq!(desk.waiting_changes(), 0);
    let bob = office.desk_of("bob");
    bob.catch_up().unwrap();
    assert_eq!(notes(&bob), ["first"]);
}
