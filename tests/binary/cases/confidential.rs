//! Confidential mail has a case of its own, and its customer hears nothing of it.

use super::{
    notices::{desk_sending_to, of_today, open_shops_case, timeline},
    setup::{SHOP, id_of},
};
use crate::support::{
    Home,
    smtp::{Script, Server},
};

/// Delivers a spam complaint about Shop with a last line, and gives its path.
fn deliver(home: &Home, last_line: &str) -> &'static str {
    let mail = of_today(&format!(
        "From: kim@watch.example\nTo: abuse@desk.example\nSubject: Abuse report: spam from {SHOP}\n\n\
         Your host {SHOP} sends spam. Please stop it.\n\n{last_line}\n"
    ));
    home.deliver("secret", &mail);
    "Maildir/new/secret"
}

fn queue(home: &Home) -> Vec<serde_json::Value> {
    home.run("cases --format json").json()
}

#[test]
fn it_is_first_in_the_queue_and_joins_no_ordinary_case() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let ordinary = open_shops_case(&home);
    deliver(&home, "Do not notify the customer.");
    let cases = queue(&home);
    assert_eq!(cases[0]["confidential"], "asked");
    assert_eq!(
        (&cases[1]["id"], &cases[1]["reports"]),
        (&ordinary.clone().into(), &3.into())
    );
    assert!(cases[1]["confidential"].is_null());

    let secret = id_of(&home, "is:confidential");
    let refused = home
        .run(&format!("case {secret} notify"))
        .is(1, "is confidential");
    assert_eq!(refused.out, "");
    home.run(&format!("case {secret} merge {ordinary}"))
        .is(2, "is confidential");
    home.run(&format!("case {ordinary} merge {secret}"))
        .is(2, "is confidential");
    home.run(&format!("case {ordinary} notify"))
        .is(0, "Reports:     3");
}

#[test]
fn lifting_the_mark_needs_a_reason_which_goes_on_the_timeline() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let ordinary = open_shops_case(&home);
    let file = deliver(&home, "TLP:RED");
    home.run(&format!("correct {file} --confidential no"))
        .is(2, "needs --reason");
    home.run(&format!(
        "correct {file} --confidential no --reason sender-agreed"
    ))
    .is(0, "not confidential (sender-agreed)");
    assert_eq!(queue(&home).len(), 1);
    assert!(
        timeline(&home, &ordinary)
            .contains("alice marked a report as not confidential (sender-agreed)")
    );
    home.run(&format!("case {ordinary} notify"))
        .is(0, "Reports:     4");
}

#[test]
fn a_rule_marks_a_report_in_prose_and_drafts_no_notice_of_it() {
    let rules = "[[rules]]\nname = 'watch'\nquery = 'reporter:watch.example'\ndo = ['confidential an agreement']\n\
                 [[rules]]\nname = 'tell'\nquery = 'is:inferred'\ndo = ['draft-notice']";
    let home = desk_sending_to(&Server::start(Script::default()), rules);
    deliver(&home, "Thank you.");
    home.run("rules run");
    assert_eq!(queue(&home)[0]["confidential"], "analyst");
    let drafts = std::fs::read_dir(home.path("data/arfdesk/drafts"));
    assert_eq!(drafts.into_iter().flatten().count(), 0);
}

#[test]
fn the_console_refuses_a_forward_and_exports_it_only_when_asked() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    deliver(&home, "TLP:RED");
    let mut console = home.console("Maildir");
    console
        .shows("[confidential]")
        .shows("Confidential: the sender asks so");
    console.type_text("f").shows("cannot be forwarded");
    console
        .type_text(":export ~/a.csv\r")
        .shows("without 1 confidential message");
    console
        .type_text("/is:confidential\r")
        .shows("/ is:confidential");
    console
        .type_text(":export ~/b.csv\r")
        .shows("Exported 1 message");
}

#[test]
fn a_confidential_follow_up_marks_the_report_that_it_follows() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let header = "From: kim@watch.example\nTo: abuse@desk.example";
    let report = format!(
        "{header}\nMessage-ID: <1@watch.example>\nSubject: Phishing on {SHOP}\n\n\
         Your host {SHOP} has a phishing page. Please remove it.\n"
    );
    home.deliver("first", &of_today(&report));
    let ordinary = id_of(&home, "category:phishing");
    let afterthought = format!(
        "{header}\nIn-Reply-To: <1@watch.example>\nSubject: Re: Phishing\n\nI forgot: do not tell the customer.\n"
    );
    home.deliver("second", &of_today(&afterthought));

    home.run(&format!("case {ordinary} notify"))
        .is(2, "no case");
    let secret = id_of(&home, "category:phishing");
    home.run(&format!("case {secret} notify"))
        .is(1, "is confidential");
    assert!(timeline(&home, &secret).contains("a later mail of its thread"));
}

#[test]
fn clearing_a_correction_does_not_lift_the_mark() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let file = deliver(&home, "Thank you.");
    home.run(&format!(
        "correct {file} --category scan --confidential yes --reason police"
    ))
    .is(0, "");
    home.run(&format!("correct {file} --clear")).is(0, "police");
    assert_eq!(queue(&home)[0]["category"], "spam");
    home.run(&format!("case {} notify", id_of(&home, "customer:Shop")))
        .is(1, "is confidential");
}
