//! A server that restarts, stops or falls silent, and how news of a change travels.

use std::{
    convert::Infallible,
    time::{Duration, Instant},
};

use super::{
    cluster::url_with_port,
    office::{Office, add_note, new_note, notes},
    relay::{Fault, Relay},
};
use crate::desk::{Desk, Location, Saved};

fn desk_behind(relay: &Relay, office: &Office) -> Desk {
    let location = Location::parse(&url_with_port(relay.port), None, None).unwrap();
    office.desk_at(location, "alice")
}

fn stored_notes(office: &Office) -> Vec<String> {
    let reader = office.desk_of("reader");
    reader.catch_up().unwrap();
    notes(&reader)
}

fn wait_until_woken(desk: &Desk) {
    const FOR_EVER: Duration = Duration::from_secs(60);
    let started = Instant::now();
    desk.wait_for_news(FOR_EVER);
    assert!(started.elapsed() < FOR_EVER, "no news came");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_restart_costs_no_outage_and_a_stop_loses_nothing() {
    let office = Office::on_postgres();
    let desk = office.desk_of("alice");
    add_note(&desk, "first");
    office.cluster().control("restart");
    assert_eq!(add_note(&desk, "second"), Saved::InDesk);

    office.cluster().control("stop");
    assert_ne!(add_note(&desk, "third"), Saved::InDesk);
    assert!(desk.current_decisions().is_err());
    office.cluster().control("start");
    desk.catch_up().unwrap();
    assert_eq!(desk.outage(), None);
    assert_eq!(stored_notes(&office), ["first", "second", "third"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_that_breaks_off_neither_loses_nor_doubles() {
    let office = Office::on_postgres();
    let relay = Relay::to(office.cluster().port);
    let desk = desk_behind(&relay, &office);
    add_note(&desk, "first");
    for fault in [Fault::LoseCommit, Fault::LoseAnswerToCommit] {
        relay.set(fault);
        assert_eq!(add_note(&desk, "plain"), Saved::InDesk);
        assert!(relay.has_struck());
        relay.set(fault);
        let Ok(()) = desk
            .record_alone(|_| Ok::<_, Infallible>(vec![new_note("guarded")]))
            .unwrap();
        assert!(relay.has_struck());
    }
    let expected = ["first", "plain", "guarded", "plain", "guarded"];
    assert_eq!(notes(&desk), expected);
    assert_eq!(stored_notes(&office), expected);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_silent_server_is_an_outage() {
    let office = Office::on_postgres();
    let relay = Relay::to(office.cluster().port);
    let desk = desk_behind(&relay, &office);
    add_note(&desk, "first");
    relay.set(Fault::Silence);
    assert!(
        matches!(add_note(&desk, "second"), Saved::KeptForLater { cause } if cause.contains("did not answer"))
    );
    assert!(desk_behind(&relay, &office).catch_up().is_err());
    assert_eq!(notes(&desk), ["first", "second"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_wakes_whoever_waits_even_after_a_restart() {
    let office = Office::on_postgres();
    let alice = office.desk_of("alice");
    let bob = office.desk_of("bob");
    // The first news is that the listening has begun.
    wait_until_woken(&bob);
    add_note(&alice, "first");
    wait_until_woken(&bob);

    office.cluster().control("restart");
    add_note(&alice, "second");
    while notes(&bob) != ["first", "second"] {
        wait_until_woken(&bob);
        bob.catch_up().unwrap();
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_frozen_first_host_does_not_stop_the_second_from_being_tried() {
    let office = Office::on_postgres();
    let frozen = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let ports = format!(
        "port={},{}",
        frozen.local_addr().unwrap().port(),
        office.cluster().port
    );
    let url = url_with_port(1);
    let desk_with = |attributes: &str| {
        let text = format!(
            "{url}?host=127.0.0.1,127.0.0.1&{ports}&connect_timeout=1&target_session_attrs={attributes}"
        );
        office.desk_at(Location::parse(&text, None, None).unwrap(), "alice")
    };
    assert_eq!(add_note(&desk_with("primary"), "first"), Saved::InDesk);
    let refusal = desk_with("standby").catch_up().unwrap_err().to_string();
    assert!(refusal.contains("not a standby"), "{refusal}");
}
