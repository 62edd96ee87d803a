//! Measures: proposed by a policy or a rule, approved by a person, and in force until they are lifted.

use std::fs;

use serde_json::json;

use super::{
    notices::{desk_sending_to, of_today},
    setup::{CLUB, CUSTOMERS, Complaint, SHOP, id_of, shown},
    told::Told,
};
use crate::support::{
    Home,
    smtp::{Script, Server},
    wait_until,
};

const POLICY: &str = r#"
[policy.phishing]
answer_within = "4h"
steps = ["notice", "suspend"]
[policy.spam]
steps = ["notice", "suspend"]
[measures.suspend]
apply = 'echo "on $ARFDESK_CUSTOMER $ARFDESK_TARGETS" >>log; cat >input.json; test ! -e broken'
lift = 'echo "off $ARFDESK_CUSTOMER $ARFDESK_TARGETS" >>log'
[measures.by-hand]
[actions.ticket]
command = 'echo "ticket $ARFDESK_CASE" >>log'
"#;

fn log(home: &Home) -> String {
    fs::read_to_string(home.path("log")).unwrap_or_default()
}

/// Shop's spam case, whose deadline has passed.
fn overdue() -> Told {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, POLICY);
    let told = Told::at(server, home);
    told.case(&["due", "0s"]).is(0, "");
    told
}

fn next(told: &Told) -> String {
    shown(&told.home, &told.id)["next"]
        .as_str()
        .unwrap_or_default()
        .to_owned()
}

#[test]
fn a_phishing_site_is_notified_suspended_once_and_let_back() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, POLICY);
    Complaint::about(CLUB)
        .hours_ago(30)
        .deliver_several_to(20, &home);
    home.deliver("phish", &of_today(
        "From: cert@bank.example\nTo: abuse@desk.example\nSubject: Phishing site\n\n\
         A phishing site is hosted on your network at http://bank.shop.example/login (192.0.2.17). Please take it down.\n",
    ));
    let id = id_of(&home, "category:phishing");
    let told = Told { server, home, id };
    let mut console = told.home.console("Maildir");
    console
        .shows("Phishing site")
        .press("W")
        .shows(&format!("Evidence of {}", told.id));
    console.forward().send().shows("propose suspend in 3 h");

    // The four hours pass.
    told.case(&["due", "0s"]).is(0, "");
    console
        .shows("approve: suspend 192.0.2.17")
        .press("g")
        .shows("m approve");
    console
        .press("m")
        .shows("Targets    192.0.2.17")
        .shows("Customer   Shop");
    assert_eq!(log(&told.home), "");
    console
        .answer("The site is still up.")
        .shows("Review:")
        .shows("y sends")
        .press("y");
    wait_until("the customer is told", || told.server.mail().len() == 2);
    assert_eq!(log(&told.home), "on Shop 192.0.2.17\n");
    let statement = told.last_mail();
    assert_eq!(statement.field("To"), "<it@shop.example>");
    let words = Vec::from_iter(statement.words().split_whitespace()).join(" ");
    for part in [
        "suspend",
        "192.0.2.17",
        "The site is still up.",
        "terms of service",
        "To contest",
    ] {
        assert!(words.contains(part), "{part} in {words}");
    }
    assert!(!statement.text.contains("cert@bank"));

    console
        .shows("1 in force")
        .press("l")
        .shows("Measures in force")
        .shows("suspend 192.0.2.17");
    console
        .enter()
        .shows("Approve: lift suspend")
        .answer("It has been removed.")
        .shows("Review:")
        .shows("y sends")
        .press("y");
    console.shows("No measure is in force");
    wait_until("the customer is told", || told.server.mail().len() == 3);
    assert_eq!(log(&told.home), "on Shop 192.0.2.17\noff Shop 192.0.2.17\n");
    console
        .close()
        .press("g")
        .filter("category:phishing")
        .shows("1 of 2")
        .press("x")
        .shows("Outcome")
        .pick(2)
        .shows("Resolved case");
    console
        .press("c")
        .shows("Strikes  1")
        .shows("alice lifted suspend");
    assert_eq!(shown(&told.home, &told.id)["outcome"], "removed");
}

#[test]
fn a_measure_is_applied_once_and_listed_until_it_is_lifted() {
    let told = overdue();
    let reason = "$(touch injected) `touch injected`";
    told.case(&["apply", "suspend", "--reason", " "])
        .is(2, "needs a reason");
    told.case(&["apply", "suspnd", "--reason", "x"])
        .is(2, "it has by-hand and suspend");
    told.case(&["lift", "suspend"]).is(1, "not in force");
    told.case(&["apply", "suspend", "--reason", reason])
        .is(0, "is a draft");
    told.case(&["apply", "suspend", "--reason", "again"])
        .is(1, "in force already");
    assert_eq!(log(&told.home), "on Shop 192.0.2.17\n");
    assert!(!told.home.path("injected").exists());
    let input: serde_json::Value =
        serde_json::from_slice(&fs::read(told.home.path("input.json")).unwrap()).unwrap();
    assert_eq!(
        (&input["id"], &input["reason"]),
        (&json!(told.id), &json!(reason))
    );
    told.timeline_has("apply suspend succeeded");

    let config = fs::read_to_string(told.home.path("config/arfdesk/config.toml")).unwrap();
    told.home
        .configure(&format!("{config}[cases]\nclose_after = \"0s\"\n"));
    told.case(&["resolve", "--outcome", "terminated"]).is(0, "");
    assert_eq!(told.state(), "resolved");
    let listed = told.home.run("measures --format json").is(0, "").json();
    assert_eq!(listed.len(), 1);
    assert_eq!(
        (&listed[0]["targets"], &listed[0]["by"]),
        (&json!([SHOP]), &json!("alice"))
    );
    assert_eq!(id_of(&told.home, "measure:suspend"), told.id);

    told.case(&["lift", "suspend"]).is(0, "");
    assert!(told.home.run("measures --format json").json().is_empty());
    assert_eq!(told.state(), "closed");
    let summary = told.home.run("summary --format json").json().remove(0);
    assert_eq!(
        summary["measures"],
        json!([{"category": "spam", "measure": "suspend", "applied": 1}])
    );
    assert_eq!(
        summary["outcomes"],
        json!([{"category": "spam", "outcome": "terminated", "cases": 1}])
    );
    assert_eq!(summary["missed_deadlines"], 1);
}

#[test]
fn a_measure_stays_while_another_case_needs_it() {
    let told = overdue();
    Complaint::about(SHOP)
        .of_type("fraud")
        .deliver_to(&told.home);
    let other = id_of(&told.home, "category:fraud");
    for target in [CLUB, "0.0.0.0/0"] {
        told.case(&["apply", "suspend", "--reason", "x", "--target", target])
            .is(2, "is aimed at Club");
    }
    told.case(&["apply", "suspend", "--reason", "x"]).is(0, "");
    told.home
        .run(&format!("case {other} apply suspend --reason x"))
        .is(0, "too");
    told.case(&["lift", "suspend"]).is(0, "still needs it");
    assert!(!log(&told.home).contains("off"));

    told.case(&[
        "apply",
        "suspend",
        "--reason",
        "x",
        "--target",
        "192.0.2.18",
    ])
    .is(0, "");
    told.case(&["lift", "suspend"]).is(1, "--anyway");
    told.case(&["lift", "suspend", "--anyway"]).is(0, "");
    let mut console = told.home.console("Maildir");
    console
        .shows("reports")
        .open_first_draft()
        .review()
        .shows("has been lifted since this was drafted");
}

#[test]
fn a_failure_is_shown_and_drafts_nothing() {
    let told = overdue();
    told.home.write("broken", "");
    told.case(&["apply", "suspend", "--reason", "x"])
        .is(1, "failed, so it is not in force");
    assert_eq!(next(&told), "failed: suspend");
    assert_eq!(shown(&told.home, &told.id)["measures"], json!([]));
    assert!(!told.home.path("data/arfdesk/drafts").exists());
}

#[test]
fn a_reply_or_another_customer_withdraws_the_proposal() {
    let told = overdue();
    assert_eq!(next(&told), "approve: suspend");
    told.customer_writes(
        "reply",
        &format!(
            "In-Reply-To: {}\nSubject: Re: notice\n",
            told.last_mail().id
        ),
        "It is fixed.",
    );
    assert_eq!(next(&told), "read their answer");
    Complaint::about(SHOP)
        .hours_ago(-1)
        .deliver_several_to(2, &told.home);
    assert_eq!(next(&told), "2 incidents since their answer");

    let told = overdue();
    told.home.write(
        "customers.csv",
        CUSTOMERS
            .replace("Shop,", "Newcomer,")
            .replace("it@shop", "it@newcomer"),
    );
    assert_eq!(
        told.home.run("cases --format json").column("next"),
        ["notify"]
    );
}

#[test]
fn a_reply_that_comes_while_the_analyst_types_stops_the_measure() {
    let told = overdue();
    let mut console = told.home.console("Maildir");
    console
        .press("W")
        .shows("approve: suspend")
        .press("m")
        .shows("Reason to apply");
    told.customer_writes(
        "reply",
        &format!(
            "In-Reply-To: {}\nSubject: Re: notice\n",
            told.last_mail().id
        ),
        "It is fixed.",
    );
    assert_eq!(told.state(), "answered");
    console.answer("No answer").shows("has just answered");
    assert_eq!(log(&told.home), "");
}

#[test]
fn a_rule_only_proposes_and_a_confidential_case_drafts_nothing() {
    let server = Server::start(Script::default());
    let rule =
        "[[rules]]\nname = \"harsh\"\nquery = \"customer:Club\"\ndo = [\"propose suspend\"]\n";
    let home = desk_sending_to(&server, &format!("{POLICY}{rule}"));
    Complaint::about(CLUB).deliver_to(&home);
    home.run("rules run --send").is(0, "");
    assert_eq!(
        home.run("cases --format json").column("next"),
        ["approve: suspend"]
    );
    assert_eq!(log(&home), "");

    let file = Complaint::about(SHOP).deliver_to(&home);
    home.run(&format!("correct Maildir/new/{file} --confidential yes"))
        .is(0, "");
    let id = id_of(&home, "is:confidential");
    let applied = home
        .run(&format!("case {id} apply by-hand --reason Ordered"))
        .is(0, "");
    assert!(
        applied.out.contains("No mail was drafted"),
        "{}",
        applied.out
    );
    assert!(!home.path("data/arfdesk/drafts").exists() && server.mail().is_empty());
}

#[test]
fn an_own_action_runs_once_for_a_case_and_is_recorded() {
    let told = overdue();
    told.case(&["run", "ticket"]).is(0, "Ran ticket");
    assert_eq!(log(&told.home), format!("ticket {}\n", told.id));
    told.timeline_has("the action ticket succeeded");

    let mut console = told.home.console("Maildir");
    console
        .shows("3 reports")
        .group_by_source()
        .run_action("ticket")
        .shows("Run ticket 3 times?");
    assert_eq!(log(&told.home).lines().count(), 1);
    console
        .enter()
        .shows("Ran ticket on 3 messages")
        .enter()
        .open_history()
        .shows("ran ticket");
}

#[test]
fn a_typed_lift_lifts_in_the_case_under_the_cursor() {
    let told = overdue();
    Complaint::about(SHOP)
        .of_type("fraud")
        .deliver_to(&told.home);
    let other = id_of(&told.home, "category:fraud");
    for case in [&told.id, &other] {
        told.home
            .run(&format!("case {case} apply suspend --reason x"))
            .is(0, "");
    }
    let mut console = told.home.console("Maildir");
    console
        .shows("reports")
        .press("W")
        .shows("2 in force")
        .press("l");
    console
        .enter()
        .shows(&format!("Case {}", told.id))
        .shows("Reason to lift")
        .escape()
        .shows("Esc leave it")
        .escape()
        .shows("Measures in force");
    console
        .down()
        .run_action("lift suspend")
        .shows("Approve: lift suspend")
        .shows(&format!("Case {other},"));
}

#[test]
fn two_cases_cannot_each_leave_the_lifting_to_the_other() {
    let told = overdue();
    Complaint::about(SHOP)
        .of_type("fraud")
        .deliver_to(&told.home);
    let other = id_of(&told.home, "category:fraud");
    told.case(&["apply", "suspend", "--reason", "x"]).is(0, "");
    told.home
        .run(&format!("case {other} apply suspend --reason x"))
        .is(0, "");
    let mut console = told.home.console("Maildir");
    console
        .shows("reports")
        .press("W")
        .shows("2 in force")
        .press("l")
        .shows("Measures in force");
    console
        .enter()
        .shows("Approve: lift suspend")
        .shows(&format!("in case {other} too"));

    told.home
        .run(&format!("case {other} lift suspend"))
        .is(0, "still needs it");
    console
        .answer("Done.")
        .shows("has just changed in another case");
    told.case(&["lift", "suspend"]).is(0, "");
    assert!(log(&told.home).ends_with("off Shop 192.0.2.17\n"));
}
