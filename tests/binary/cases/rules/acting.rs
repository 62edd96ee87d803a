//! What a rule chooses, and what it does.

use std::fs;

use super::setup::{DESK_FILE, assert_nothing_to_do, count, desk_with_rule, drafts};
use crate::{
    cases::setup::{CLUB, Complaint, SHOP, id_of, queue, shown},
    support::Home,
};

const PROSE: &str = "From: noc@victim.example\nTo: abuse@desk.example\nSubject: Abuse report: SSH brute force from 192.0.2.17\n\n\
    Your host 192.0.2.17 is attacking our server with SSH brute force logins. Please investigate and stop this abuse.\n";

#[test]
fn a_dry_run_changes_nothing_and_a_run_does_each_action() {
    let home = desk_with_rule(
        r#"query = "customer:Shop"
        do = ["tag Big Sender", "note Known", "move Customers", "flag", "seen"]"#,
    );
    let name = Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(CLUB).deliver_to(&home);
    let before = home.names("");
    home.run("rules run --dry-run")
        .is(
            0,
            "Rule first would act on 1 message: tag Big Sender, note Known",
        )
        .is(0, &name);
    assert_eq!(home.names(""), before);
    assert!(!home.path(DESK_FILE).exists());

    home.run("rules run").is(0, "Rule first acted on 1 message");
    assert_eq!(home.names("").len(), 1);
    assert_eq!(home.names(".Customers").len(), 1);
    for query in ["tag:big-sender", "has:note", "is:flagged", "is:seen"] {
        assert_eq!(count(&home, query), 1, "{query}");
    }
    home.run("rules run --dry-run")
        .is(0, "no rule has anything to do");
    home.console("Maildir/.Customers")
        .shows("#big-sender")
        .open_history()
        .shows("rule first  acted (run by alice)")
        .shows("rule first  moved to Customers");
}

#[test]
fn a_threshold_counts_the_recent_events_of_one_case() {
    let home = desk_with_rule(
        r#"query = "is:ours"
        at_least = 3
        within = "24h"
        do = ["tag urgent", "assign bob", "draft-notice"]"#,
    );
    Complaint::about(SHOP).deliver_several_to(2, &home);
    Complaint::about(SHOP).hours_ago(30).deliver_to(&home);
    Complaint::about(CLUB).deliver_several_to(2, &home);
    assert_nothing_to_do(&home);

    Complaint::about(SHOP).deliver_to(&home);
    home.run("rules run --dry-run")
        .is(0, "would act on 4 messages and 1 case");
    assert_eq!(drafts(&home), 0);
    home.run("rules run")
        .is(0, "drafted 1 mail, and sent nothing");
    let case = shown(&home, &id_of(&home, "customer:Shop"));
    assert_eq!(case["owner"], "bob");
    assert_eq!(case["state"], "open");
    assert_eq!(case["tags"][0], "urgent");
    let timeline = case["timeline"].to_string();
    assert!(
        timeline.contains("rule first assigned it to bob"),
        "{timeline}"
    );
    assert!(
        timeline.contains("a notice waits among the drafts of alice"),
        "{timeline}"
    );
    assert_eq!(count(&home, "tag:urgent"), 4);
    assert!(!home.path("data/arfdesk/outbox").exists());

    Complaint::about(SHOP).deliver_to(&home);
    home.run("rules run").is(0, "acted on 1 message:");
    assert_eq!(drafts(&home), 1);
}

#[test]
fn history_is_left_out_unless_the_query_names_a_date() {
    for (query, expected) in [("is:report", 1), ("after:1y", 2)] {
        let home = desk_with_rule(&format!("query = \"{query}\"\ndo = [\"tag hit\"]"));
        Complaint::about(SHOP).deliver_to(&home);
        Complaint::about(SHOP).hours_ago(24 * 90).deliver_to(&home);
        home.run("rules run").is(0, "");
        assert_eq!(count(&home, "tag:hit"), expected, "{query}");
    }
}

#[test]
fn a_guess_is_left_out_unless_the_query_asks_for_it() {
    for (query, expected) in [
        ("is:ours", 0),
        ("is:ours OR -is:inferred", 0),
        ("is:ours is:inferred", 1),
    ] {
        let home = desk_with_rule(&format!("query = \"{query}\"\ndo = [\"tag hit\"]"));
        home.deliver("prose", PROSE);
        assert_eq!(count(&home, "is:inferred"), 1);
        let dry_run = home.run("rules run --dry-run");
        let says_so = dry_run.err.contains("leaves out 1 event read from prose");
        assert_eq!(says_so, expected == 0, "{query}");
        home.run("rules run").is(0, "");
        assert_eq!(count(&home, "tag:hit"), expected, "{query}");
    }
}

#[test]
fn a_failing_customer_command_makes_nobody_a_stranger() {
    let home = Home::new();
    home.configure(
        r#"desk.customer_command = "sh ~/crm.sh"
        [[rules]]
        name = "strangers"
        query = "-is:ours"
        do = ["trash"]"#,
    );
    home.write("crm.sh", "exit 1");
    Complaint::about(SHOP).deliver_to(&home);
    assert_nothing_to_do(&home);
    home.write("crm.sh", "while read -r line; do echo '{}'; done");
    home.run("rules run").is(0, "acted on 1 message");
}

#[test]
fn a_later_rule_sees_what_an_earlier_one_did() {
    let home = desk_with_rule(
        r#"query = "customer:Shop"
        do = ["tag known", "archive", "resolve"]
        [[rules]]
        name = "second"
        query = "tag:known folder:Archive"
        do = ["untag known", "trash"]"#,
    );
    Complaint::about(SHOP).deliver_to(&home);
    home.run("rules run")
        .is(0, "Rule second acted on 1 message");
    assert_eq!(home.names(".Trash").len(), 1);
    assert_eq!(queue(&home), ["Shop spam resolved 0"]);
}

#[test]
fn a_resolved_case_is_left_alone_except_by_reopen() {
    for (action, state) in [("assign bob", "resolved"), ("reopen", "open")] {
        let home = desk_with_rule(&format!("query = \"is:ours\"\ndo = [\"{action}\"]"));
        Complaint::about(SHOP).deliver_to(&home);
        let id = id_of(&home, "is:ours");
        home.run(&format!("case {id} resolve")).is(0, "");
        home.run("rules run").is(0, "");
        let case = shown(&home, &id);
        assert_eq!(case["state"], state);
        assert!(case["owner"].is_null());
    }
}

#[test]
fn an_own_action_runs_once_and_its_failure_is_told() {
    let home = desk_with_rule(
        r#"query = "is:ours"
        do = ["run log", "archive"]
        [actions.log]
        command = 'echo "$ARFDESK_CUSTOMER" >> log; echo no ticket; exit 3'"#,
    );
    Complaint::about(SHOP).deliver_to(&home);
    home.run("rules run --dry-run").is(0, "would act");
    home.run("rules run")
        .is(2, "Rule first: log ended with exit status: 3: no ticket");
    assert_nothing_to_do(&home);
    assert_eq!(fs::read_to_string(home.path("log")).unwrap(), "Shop\n");
    assert_eq!(home.names("").len(), 1);
}

#[test]
fn a_move_that_cannot_be_made_does_not_use_up_the_rule() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"archive\"]");
    let name = Complaint::about(SHOP).deliver_to(&home);
    home.write(
        "loose/copy.eml",
        fs::read(home.path("Maildir/new").join(name)).unwrap(),
    );
    home.run("rules run loose")
        .is(2, "only a Maildir has folders");
    home.run("rules run").is(0, "acted on 1 message");
    assert_eq!(home.names(".Archive").len(), 1);
}

#[test]
fn a_bad_rule_is_a_config_error_with_its_line() {
    for (rest, expected) in [
        ("query = 'colour:red'\ndo = ['flag']", "line 3: rule `a`:"),
        (
            "query = ''\ndo = ['flag']",
            "line 3: rule `a`: the query is empty",
        ),
        (
            "query = 'x'\ndo = [\n'flag',\n'send']",
            "line 6: rule `a`: a rule cannot `send`",
        ),
        (
            "query = 'x'\ndo = ['tag']",
            "line 4: rule `a`: `tag` needs a tag",
        ),
        (
            "query = 'x'\ndo = ['archive Old']",
            "line 4: rule `a`: `archive` takes nothing",
        ),
        (
            "query = 'x'\ndo = ['run whois']",
            "line 4: rule `a`: there is no [actions.whois]",
        ),
        (
            "query = 'x'\ndo = []",
            "line 4: rule `a`: `do` has no action",
        ),
        (
            "query = 'x'\nwithin = '1h'\ndo = ['flag']",
            "line 4: rule `a`: `within` needs `at_least`",
        ),
        (
            "query = 'x'\nat_least = 0\ndo = ['flag']",
            "line 4: rule `a`: `at_least` must be 1 or more",
        ),
        (
            "query = 'x'\ndo = ['flag']\n[[rules]]\nname = 'a'\nquery = 'y'\ndo = ['seen']",
            "line 6: another rule has the name `a`",
        ),
    ] {
        let home = Home::new();
        home.configure(&format!("[[rules]]\nname = 'a'\n{rest}"));
        home.run("rules run").is(2, expected);
    }
}
