//! Seeing what a rule has done, and taking it back.

use super::setup::{assert_nothing_to_do, count, desk_with_rule, drafts};
use crate::cases::setup::{Complaint, SHOP, id_of, queue, shown};

#[test]
fn a_rules_changes_are_shown_and_taken_back_once() {
    let home = desk_with_rule(
        "query = \"is:ours\"\ndo = [\"tag auto\", \"note Seen\", \"flag\", \"assign bob\", \"draft-notice\", \"log\", \"trash\"]\n\
         [actions.log]\ncommand = \"true\"\n",
    );
    Complaint::about(SHOP).deliver_several_to(2, &home);
    let id = id_of(&home, "customer:Shop");
    home.run("rules run").is(0, "");
    assert_eq!((home.names(".Trash").len(), drafts(&home)), (2, 1));
    let mut console = home.console("Maildir --read-only");
    console
        .run_action("rules")
        .shows("rule first")
        .shows("2 mails       moved to Trash")
        .shows("Shop: assigned it to bob");
    drop(console);

    let planned = home
        .run("rules undo first --since 1h --dry-run")
        .is(0, "")
        .out;
    assert_eq!((home.names(".Trash").len(), drafts(&home)), (2, 1));
    let done = home.run("rules undo first --since 1h").is(0, "").out;
    assert_eq!(planned.lines().count(), done.lines().count());
    assert!(
        done.contains("Cannot take back 2 changes") && done.contains("ran log"),
        "{done}"
    );
    assert_eq!((home.names("").len(), drafts(&home)), (2, 0));
    assert_eq!(
        (count(&home, "tag:auto"), count(&home, "is:flagged")),
        (0, 0)
    );
    assert!(shown(&home, &id)["owner"].is_null());

    assert!(
        home.run("rules undo first --since 1h")
            .out
            .starts_with("Took back 0 changes")
    );
    assert_nothing_to_do(&home);
    home.run("rules undo frist --since 1h")
        .is(2, "no rule `frist`");
}

#[test]
fn only_the_period_is_taken_back_and_later_decisions_stay() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"assign bob\", \"resolve rejected\"]\n");
    Complaint::about(SHOP).deliver_to(&home);
    let id = id_of(&home, "customer:Shop");
    home.run("rules run").is(0, "");
    home.run(&format!("case {id} assign alice")).is(0, "");
    home.run("rules undo first --since 0s").is(0, "");
    assert_eq!(queue(&home), ["Shop spam resolved 1"]);
    home.run("rules undo first --since 1h").is(0, "");
    assert_eq!(queue(&home), ["Shop spam open 1"]);
    assert_eq!(shown(&home, &id)["owner"], "alice");
}
