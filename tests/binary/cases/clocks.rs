//! What a wrong clock has stored or written hides nothing.

use jiff::{SignedDuration, Timestamp};

use super::{
    notices::open_shops_case,
    setup::{Complaint, SHOP, desk_with_customers, queue},
    told::Told,
};
use crate::support::Home;

const YEAR: SignedDuration = SignedDuration::from_hours(365 * 24);

/// Makes the desk as if all so far had been stored under a clock that is a year ahead.
fn shift_by_a_year(home: &Home) {
    let desk = rusqlite::Connection::open(home.path("data/arfdesk/desk.sqlite")).unwrap();
    let since = Timestamp::now() + YEAR - SignedDuration::from_hours(14 * 24);
    let micros = YEAR.as_micros();
    let script = format!(
        "UPDATE journal SET at = at + {micros}, position = position + {micros};
         UPDATE journal SET change = json_set(change, '$.since', '{since}') WHERE subject = 'desk:'"
    );
    desk.execute_batch(&script).unwrap();
}

#[test]
fn a_first_run_in_the_future_does_not_stop_cases_from_opening() {
    let home = desk_with_customers("");
    home.run("cases").is(0, "");
    shift_by_a_year(&home);
    assert!(home.run("doctor").out.contains("FIX   clock"));
    Complaint::about(SHOP).deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam open 1"]);
    assert!(!home.run("doctor").out.contains("FIX   clock"));
}

#[test]
fn a_resolution_in_the_future_covers_only_what_it_knew() {
    let home = desk_with_customers("");
    let id = open_shops_case(&home);
    home.run(&format!("case {id} resolve")).is(0, "");
    shift_by_a_year(&home);
    assert_eq!(queue(&home), ["Shop spam resolved 3"]);
    assert!(home.run("doctor").out.contains("dated in the future"));
    Complaint::about(SHOP).hours_ago(0).deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam open 4"]);
    home.run(&format!("case {id} resolve")).is(0, "Resolved");
    assert_eq!(queue(&home), ["Shop spam resolved 4"]);
}

#[test]
fn a_notice_from_the_future_does_not_leave_its_case_waiting_for_a_year() {
    let told = Told::shop();
    shift_by_a_year(&told.home);
    assert_eq!(told.state(), "open");
}

#[test]
fn a_new_report_with_an_absurd_arrival_date_warns_and_opens_a_case() {
    for (days, code) in [(365, "old-incident"), (20_000, "old-arrival-date")] {
        let home = desk_with_customers("");
        let name = Complaint::about(SHOP)
            .hours_ago(days * 24)
            .reported_now()
            .deliver_to(&home);
        assert_eq!(queue(&home), ["Shop spam open 1"]);
        home.run(&format!("show Maildir/new/{name} --format json"))
            .is(0, code);
    }
}
