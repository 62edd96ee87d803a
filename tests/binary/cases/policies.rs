//! Priorities, deadlines, snoozing, outcomes and strikes.

use jiff::{SignedDuration, Timestamp};

use super::{
    notices::{desk_sending_to, of_today, open_shops_case},
    setup::{CLUB, Complaint, SHOP, desk_with_customers, id_of, shown},
    told::Told,
};
use crate::support::{
    Home,
    smtp::{Script, Server},
};

fn hours_left(home: &Home, id: &str) -> i64 {
    let due: Timestamp = shown(home, id)["due"].as_str().unwrap().parse().unwrap();
    (due.as_second() - Timestamp::now().as_second() + 1800) / 3600
}

#[test]
fn harm_comes_before_state_and_size_unless_a_policy_says_otherwise() {
    for (policy, order) in [
        ("", ["fraud", "spam"]),
        ("[policy.spam]\npriority = \"urgent\"\n", ["spam", "fraud"]),
    ] {
        let home = desk_with_customers(policy);
        Complaint::about(CLUB)
            .hours_ago(50)
            .deliver_several_to(30, &home);
        home.run(&format!("case {} due 0s", id_of(&home, "category:spam")))
            .is(0, "");
        Complaint::about(SHOP).of_type("fraud").deliver_to(&home);
        assert_eq!(home.run("cases --format json").column("category"), order);
        assert_eq!(
            home.run("cases -q priority:high --format json")
                .column("category"),
            ["fraud"]
        );
    }
}

#[test]
fn a_deadline_comes_from_the_notice_the_policy_or_the_desk() {
    let policy = "[policy.spam]\nanswer_within = \"12h\"\n";
    for (config, flag, hours) in [("", "", 48), (policy, "", 12), (policy, "--within 4h", 4)] {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, config);
        let id = open_shops_case(&home);
        home.run(&format!("case {id} notify --send {flag}"))
            .is(0, "");
        assert_eq!(hours_left(&home, &id), hours);
        home.run(&format!("case {id} due 3d")).is(0, "");
        assert_eq!(hours_left(&home, &id), 72);
        home.run(&format!("case {id} due soon"))
            .is(2, "`soon` is not a time");
    }
}

#[test]
fn a_reply_wakes_a_snoozed_case() {
    let told = Told::shop();
    told.case(&["due", "0s"]).is(0, "");
    assert_eq!(told.state(), "overdue");
    told.case(&["snooze", "130h"]).is(0, "");
    assert_eq!(shown(&told.home, &told.id)["next"], "snoozed for 5 days");
    told.customer_writes(
        "reply",
        &format!(
            "In-Reply-To: {}\nSubject: Re: notice\n",
            told.last_mail().id
        ),
        "Done.",
    );
    assert_eq!(told.state(), "answered");
}

#[test]
fn an_unfounded_case_is_no_strike() {
    let home = desk_with_customers("");
    let id = open_shops_case(&home);
    Complaint::about(SHOP).of_type("fraud").deliver_to(&home);
    for (outcome, strikes) in [
        ("fixed", 2),
        ("rejected", 1),
        ("not-ours", 1),
        ("duplicate", 1),
        ("expired", 2),
    ] {
        home.run(&format!("case {id} resolve --outcome {outcome}"))
            .is(0, "");
        assert_eq!(shown(&home, &id)["strikes"], strikes);
        assert_eq!(id_of(&home, &format!("outcome:{outcome}")), id);
    }
}

#[test]
fn a_reporters_deadline_shows_on_the_case() {
    let home = desk_with_customers("");
    home.deliver("letter", &of_today(
        "From: cert@bank.example\nTo: abuse@desk.example\nSubject: Phishing site\n\n\
         A phishing site is hosted on your network at 192.0.2.17. Please take it down within 24 hours.\n",
    ));
    let shown = home
        .run(&format!("case {} show", id_of(&home, "customer:Shop")))
        .out;
    assert!(shown.contains("a reporter asks for action by"), "{shown}");
}

#[test]
fn the_clock_starts_at_arrival_and_an_undone_resolution_does_not_count() {
    let home = desk_with_customers("");
    let date = |hours: i64| {
        (Timestamp::now() - SignedDuration::from_hours(hours))
            .strftime("%a, %d %b %Y %H:%M:%S +0000")
            .to_string()
    };
    home.deliver("late", &format!(
        "Received: from isp.example by mx.desk.example; {}\nDate: {}\nFrom: pat@isp.example\nSubject: Brute force\n\n\
         We have seen SSH brute force attacks from your IP address 192.0.2.17. Please stop this abuse.\n",
        date(2),
        date(100)
    ));
    let id = id_of(&home, "customer:Shop");
    let summary = || {
        home.run("summary -q after:1d --format json")
            .json()
            .remove(0)
    };
    home.run(&format!("case {id} resolve")).is(0, "");
    let resolved = summary();
    assert_eq!(
        resolved["p90_seconds_to_resolution"].as_i64().unwrap() / 3600,
        2
    );
    assert_eq!(
        [
            &resolved["backlog_at_start"],
            &resolved["backlog_at_end"],
            &resolved["cases_resolved"]
        ],
        [1, 0, 1]
    );
    home.run(&format!("case {id} reopen")).is(0, "");
    let reopened = summary();
    assert_eq!(
        [&reopened["backlog_at_end"], &reopened["cases_resolved"]],
        [1, 0]
    );
}
