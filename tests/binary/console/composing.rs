//! From the list to a sent report.

use std::fs;

use super::{setup::desk, terminal_modes::assert_ends_restored};
use crate::support::{
    REPORT, SPAM,
    pty::Console,
    report,
    smtp::{Fault, Script, Server},
};

#[test]
fn from_the_list_to_compose_to_y() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver("1.spam", SPAM);
    let mut command = home.command("Maildir");
    let mut console = Console::start(command.env("EDITOR", "sed -i s/typed/edited/"), 80, 24);
    console
        .shows("Last chance")
        .compose()
        .shows("abuse@isp.example")
        .take_suggested_recipient()
        .next_feedback_type()
        .go_from_recipient_to_note()
        .type_text("typed note")
        .shows("typed note");
    console
        .open_editor()
        .shows("edited note")
        .review()
        .shows("y send")
        .shows("fraudulent");
    assert!(server.mail().is_empty());
    console.send().shows("Sent to abuse@isp.example");

    let [mail] = server.mail().try_into().unwrap();
    assert!(
        mail.to == ["abuse@isp.example"]
            && mail.text.contains("edited note")
            && mail.text.contains(&SPAM.replace('\n', "\r\n"))
    );
    home.write("got.eml", &mail.text);
    home.run("check got.eml").is(0, "got.eml: ok");
    assert_eq!(
        home.run("show got.eml --format json")
            .column("feedback_type"),
        ["fraud"]
    );
    assert_eq!(
        (home.names(""), home.names(".Sent").len()),
        (vec!["cur/1.spam:2,P".to_owned()], 1)
    );
    console
        .open_history()
        .shows("alice  sent fraud report to abuse@isp.example")
        .close()
        .close();
    assert_ends_restored(&mut console);
}

#[test]
fn a_refusal_shows_the_servers_words_and_loses_nothing_typed() {
    let server = Server::failing("RCPT", Fault::Reply("550 5.1.1 nobody here"));
    let home = desk(&server);
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .compose()
        .take_suggested_recipient()
        .go_from_recipient_to_note()
        .type_text("my words")
        .review()
        .send()
        .shows("550 5.1.1 nobody here");
    assert_eq!(home.names(""), ["new/1"]);
    server.recover();
    console
        .open_outbox()
        .shows("refused")
        .edit_outbox_entry()
        .shows("my words")
        .clear_line()
        .answer("new@isp.example")
        .send()
        .shows("Sent to new@isp.example");
    assert!(matches!(server.mail().as_slice(), [mail] if mail.text.contains("my words")));
    home.run("outbox list").is(0, "empty");
}

#[test]
fn a_waiting_entry_is_retried_while_the_console_runs() {
    let server = Server::failing("MAIL", Fault::Reply("451 later"));
    let home = desk(&server);
    home.run(crate::sending::SEND).is(75, "451");
    let entry = home.path(format!(
        "data/arfdesk/outbox/{}.json",
        home.run("outbox list --format json").column("id")[0]
    ));
    let mut stored: serde_json::Value = serde_json::from_slice(&fs::read(&entry).unwrap()).unwrap();
    assert!(stored["next_attempt"].as_str() > stored["created"].as_str());
    server.recover();
    let mut console = home.console("Maildir");
    console.shows("outbox 1");
    stored["next_attempt"] = stored["created"].clone();
    fs::write(&entry, stored.to_string()).unwrap();
    console.shows("Sent to abuse@isp.example");
}

#[test]
fn marked_messages_get_one_report_each_but_none_to_a_blocked_recipient() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    [1, 2, 200]
        .iter()
        .for_each(|&sender| home.deliver(&sender.to_string(), &report(sender, sender)));
    let mut console = home.console("Maildir");
    console
        .shows("3 reports")
        .open_do_not_report_list()
        .until("the empty list", |output| {
            output
                .parser
                .screen()
                .contents()
                .to_lowercase()
                .contains("do-not-report")
        })
        .stops_showing("alice")
        .block("other.example")
        .shows("alice")
        .close()
        .mark_all()
        .compose()
        .enter()
        .shows("1 blocked")
        .shows("do-not-report")
        .send()
        .shows("2 of 2 messages sent");
    assert!(
        server
            .mail()
            .iter()
            .all(|mail| mail.to == ["abuse@isp.example"] && !mail.text.contains("Loop/1.0"))
    );
    home.run("compose --type abuse --original spam.eml --to a@mx.other.example --send")
        .is(1, "do-not-report");
    assert_eq!(server.mail().len(), 2);
}

#[test]
fn forward_goes_to_the_customer_redacted_and_reply_to_the_reporter() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver("1", REPORT);
    let mut console = home.console("Maildir");
    console
        .shows("yes, by source IP: Shop")
        .forward()
        .review()
        .send()
        .shows("Sent to it@shop.example");
    console
        .reply()
        .type_text("Thanks")
        .review()
        .send()
        .shows("Sent to fbl@mail.example");
    let [forward, reply] = server.mail().try_into().unwrap();
    assert!(
        forward.text.contains("Subject: Last chance")
            && !forward.text.to_lowercase().contains("wong")
    );
    assert!(reply.text.contains("In-Reply-To: <r1@mail.example>") && reply.text.contains("Thanks"));
    assert_eq!(home.names(""), ["cur/1:2,PR"]);
}
