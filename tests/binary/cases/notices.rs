//! What a notice says and hides, and when there is a reason to write one.

use mail_parser::{MessageParser, MimeHeaders};

use super::setup::{CLUB, CUSTOMERS, Complaint, SHOP, STRANGER, id_of, queue, shown};
use crate::support::{
    Home, REPORT,
    smtp::{Script, Server},
    wait_until,
};

/// `more` goes after the `[desk]` section.
pub fn desk_sending_to(server: &Server, more: &str) -> Home {
    let home = Home::new();
    home.write("customers.csv", CUSTOMERS);
    home.send_to(
        server.port,
        &format!("[desk]\ncustomers = \"~/customers.csv\"\nanalyst = \"alice\"\n{more}"),
    );
    home
}

/// Delivers three complaints about Shop, and gives the id of their case.
pub fn open_shops_case(home: &Home) -> String {
    Complaint::about(SHOP).deliver_several_to(3, home);
    id_of(home, "customer:Shop")
}

pub fn timeline(home: &Home, id: &str) -> String {
    shown(home, id)["timeline"].to_string()
}

/// A mail of today, whose header lacks only the date.
pub fn of_today(mail: &str) -> String {
    let now = jiff::Timestamp::now().strftime("%a, %d %b %Y %H:%M:%S +0000");
    format!("Date: {now}\n{mail}")
}

/// The sample report, with the dates of today.
fn recent_report() -> String {
    let today = jiff::Timestamp::now().strftime("%a, %d %b %Y");
    REPORT.replace("Tue, 03 Mar 2026", &today.to_string())
}

/// A notice as its recipient's mail program would show it.
struct Received {
    subject: String,
    message_id: String,
    words: String,
    table: String,
    /// The header and every part, decoded and in lower case.
    everything: String,
    samples: usize,
}

impl Received {
    fn read(mail: &str) -> Self {
        let message = MessageParser::default().parse(mail).unwrap();
        let mut attachments = message.attachments();
        let table = attachments.find(|part| part.attachment_name() == Some("events.csv"));
        let mut everything = mail.to_owned();
        for part in &message.parts {
            everything += &String::from_utf8_lossy(part.contents());
        }
        Self {
            subject: message.subject().unwrap().into(),
            message_id: message.message_id().unwrap().into(),
            words: message.body_text(0).unwrap().into(),
            table: table.unwrap().text_contents().unwrap().into(),
            everything: everything.to_lowercase(),
            samples: message.attachments().filter(|it| it.is_message()).count(),
        }
    }

    fn printed(home: &Home, id: &str, flags: &str) -> Self {
        Self::read(&home.run(&format!("case {id} notify {flags}")).is(0, "").out)
    }

    #[track_caller]
    fn lacks(&self, secrets: &[&str]) {
        for secret in secrets {
            let everything = &self.everything;
            assert!(!everything.contains(secret), "{secret} in {everything}");
        }
    }
}

#[test]
fn a_case_gets_one_mail_with_its_figures_and_evidence() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    Complaint::about(CLUB).deliver_to(&home);
    Complaint::about("192.0.2.18").deliver_to(&home);
    let id = open_shops_case(&home);

    home.run(&format!("case {id} notify --send --note Careful!"))
        .is(0, "Sent to it@shop.example");

    let mail = server.mail();
    assert_eq!(mail.len(), 1);
    let notice = Received::read(&mail[0].text);
    assert_eq!(
        notice.subject,
        format!("Abuse notice: spam reports about Shop [case {id}]")
    );
    assert!(notice.message_id.starts_with(&format!("case-{id}.2")));
    let due = shown(&home, &id)["due"].as_str().unwrap()[..16].replace('T', " ");
    for words in [
        "Careful!",
        "Reports:     4\r\n",
        "192.0.2.17 (3), 192.0.2.18 (1)",
        "Last chance (4)",
        &format!("by {due} UTC"),
    ] {
        assert!(notice.words.contains(words), "{words} in {}", notice.words);
    }
    assert_eq!(notice.table.lines().count(), 5);
    assert_eq!(notice.samples, 1);
    notice.lacks(&["alice", "wong", "fbl@", "club", CLUB]);
    assert_eq!(queue(&home), ["Club spam open 1", "Shop spam waiting 4"]);
    assert!(timeline(&home, &id).contains("| Careful!"));
    assert_eq!(home.names(".Sent").len(), 1);
}

#[test]
fn printing_a_notice_changes_nothing() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let before = shown(&home, &id);
    Received::printed(&home, &id, "");
    assert_eq!(shown(&home, &id), before);
    home.run("outbox list").is(0, "empty");
    assert!(server.mail().is_empty());
}

#[test]
fn subjects_links_and_the_note_name_no_complainant_and_run_no_formula() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let report = recent_report()
        .replace("Subject: Last chance", "Subject: =1+1 for Alice Wong")
        .replace("Buy now", "Your friend carol.diaz@other.example says: buy now")
        .replace(
            "Reported-Domain:",
            "Reported-URI: https://shop.example/u?a=alice.wong%40mail.example&b=dave.kim@other.example\nReported-Domain:",
        );
    home.deliver("personal", &report);
    let id = id_of(&home, "customer:Shop");
    let notice = Received::printed(&home, &id, "--note alice.wong@mail.example");
    notice.lacks(&["alice", "wong", "carol", "diaz", "dave", "fbl@"]);
    assert!(notice.table.contains(",'=1+1 for"), "{}", notice.table);
    assert!(notice.table.contains("/u?a="), "{}", notice.table);
    assert_eq!(notice.samples, 1);
}

#[test]
fn a_sample_that_names_another_customer_is_left_out() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let link = format!("http://{CLUB}/sale");
    let report = recent_report()
        .replace("https://shop.example/sale", &link)
        .replace(
            "Version: 1\n",
            &format!("Version: 1\nReported-URI: {link}\n"),
        );
    home.deliver("linked", &report);
    let notice = Received::printed(&home, &id_of(&home, "customer:Shop"), "");
    assert_eq!(notice.samples, 0);
    assert!(notice.table.contains("[withheld]"), "{}", notice.table);
    notice.lacks(&["198.51", "198[.]51"]);
}

#[test]
fn of_a_log_the_customer_gets_their_own_lines_without_the_victim() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let line = |user: &str, source: &str| {
        format!(
            "gate.victim.example sshd[7]: Failed password for {user} from {source} port 4022 ssh2 on {STRANGER}"
        )
    };
    let complaint = format!(
        "From: Erin Holt <erin.holt@victim.example>\nTo: abuse@desk.example\nSubject: SSH brute force attack\n\n\
         These hosts in your network attacked our server:\n\n{}\n{}\n",
        line("root", SHOP),
        line("oracle", CLUB)
    );
    home.deliver("log", &of_today(&complaint));
    let notice = Received::printed(&home, &id_of(&home, "customer:Shop"), "");
    let own_line = "failed password for root from 192.0.2.17";
    assert!(
        notice.everything.contains(own_line),
        "{}",
        notice.everything
    );
    notice.lacks(&["oracle", CLUB, "erin", "holt", "victim", STRANGER]);
}

#[test]
fn each_further_notice_needs_news_and_is_sterner() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    home.write(
        "config/arfdesk/templates/final-warning.txt",
        "Last call for {offender} in {case}.",
    );
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    for _ in 0..2 {
        home.run(&notify).is(0, "Sent");
        home.run(&notify).is(1, "Nothing new");
        home.run(&format!("{notify} --note Hello")).is(1, "due by");
        Complaint::about(SHOP).deliver_to(&home);
    }
    home.run(&notify).is(0, "Sent");

    let mail = server.mail();
    let notices: Vec<_> = mail.iter().map(|it| Received::read(&it.text)).collect();
    let stages = notices
        .iter()
        .map(|it| it.subject.split(':').next().unwrap());
    assert_eq!(
        Vec::from_iter(stages),
        ["Abuse notice", "Reminder", "Final warning"]
    );
    assert!(notices[1].words.contains("4 (1 new since our last notice)"));
    assert!(
        notices[2]
            .words
            .starts_with(&format!("Last call for Shop in {id}."))
    );
}

#[test]
fn a_passed_deadline_is_news() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "[cases]\nanswer_within = \"1s\"\n");
    let id = open_shops_case(&home);
    home.run(&format!("case {id} notify --send")).is(0, "Sent");
    wait_until("it is overdue", || shown(&home, &id)["state"] == "overdue");
    let reminder = Received::printed(&home, &id, "");
    assert!(reminder.subject.starts_with("Reminder"));
}

#[test]
fn a_customer_who_has_answered_can_be_sent_a_note() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    home.run(&notify).is(0, "Sent");
    let answered = Received::read(&server.mail()[0].text).message_id;
    let answer =
        format!("From: it@shop.example\nIn-Reply-To: <{answered}>\nSubject: Re\n\nWhich list?\n");
    home.deliver("answer", &of_today(&answer));

    home.run(&notify).is(1, "give a note");
    home.run(&format!("{notify} --note Newsletter"))
        .is(0, "Sent");
    home.run(&format!("{notify} --note Newsletter"))
        .is(1, "Nothing new");
    assert_eq!(server.mail().len(), 2);
}

#[test]
fn an_offender_without_a_contact_needs_an_address_once() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    Complaint::about(STRANGER).deliver_to(&home);
    let notify = format!("case {} notify --send", id_of(&home, "state:open"));
    home.run(&notify).is(2, "no contact is known");
    home.run(&format!("{notify} --to noc@far.example"))
        .is(0, "Sent");
    Complaint::about(STRANGER).deliver_to(&home);
    home.run(&notify).is(0, "Sent to noc@far.example");
    home.run("case 0000000 notify").is(2, "There is no case");
}

#[test]
fn a_group_gets_one_mail_for_all_its_categories_and_its_old_events() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    open_shops_case(&home);
    Complaint::about(SHOP).of_type("fraud").deliver_to(&home);
    Complaint::about(SHOP).hours_ago(2000).deliver_to(&home);
    let mut console = home.console("Maildir");
    console.shows("5 unread").group_by_source().shows("1 group");
    console.forward().send().shows("Sent to it@shop.example");
    console.forward().shows("Nothing new");

    assert_eq!(server.mail().len(), 1);
    let notice = Received::read(&server.mail()[0].text);
    assert_eq!(notice.table.lines().count(), 6);
    assert_eq!(notice.subject.matches("[case ").count(), 2);
    let cases = queue(&home);
    assert!(cases.len() == 2 && cases.iter().all(|case| case.contains("waiting")));
}

#[test]
fn a_group_that_is_older_than_any_case_is_told_of_once() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    Complaint::about(SHOP)
        .hours_ago(2000)
        .deliver_several_to(3, &home);
    let mut console = home.console("Maildir");
    console.shows("3 unread").group_by_source().shows("1 group");
    console.forward().send().shows("Sent to it@shop.example");
    console.forward().shows("Nothing new");
    assert_eq!(server.mail().len(), 1);
    assert!(queue(&home)[0].starts_with("Shop spam waiting"));
}

#[test]
fn a_batch_names_whom_it_leaves_out_and_each_stage_can_be_changed() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    home.write(
        "customers.csv",
        format!("{CUSTOMERS}Mute,203.0.113.0/24,\n"),
    );
    for source in [SHOP, CLUB, STRANGER] {
        Complaint::about(source).deliver_to(&home);
    }
    let mut console = home.console("Maildir");
    console
        .shows("3 unread")
        .group_by_source()
        .shows("3 groups");
    console.mark_all().forward().shows("Review 1 of 2");
    console.shows("Left out: No contact is known");
    console.edit_outbox_entry().shows("‹ first notice ›");
    console.next_feedback_type().shows("‹ reminder ›");
    console.review().send().shows("2 of 2 messages sent");

    let mut sent = Vec::new();
    for mail in server.mail() {
        let subject = Received::read(&mail.text).subject;
        sent.push(format!(
            "{} {}",
            mail.to[0],
            subject.split(':').next().unwrap()
        ));
    }
    sent.sort();
    assert_eq!(
        sent,
        ["it@club.example Reminder", "it@shop.example Abuse notice"]
    );
}

#[test]
fn the_queue_answers_the_person_who_reported_and_not_the_feedback_loop() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let complaint = format!(
        "From: erin@one.example\nTo: abuse@desk.example\nMessage-ID: <e1@one.example>\nSubject: Spam from {SHOP}\n\n\
         Your host {SHOP} keeps sending us spam. Please stop it.\n"
    );
    home.deliver("by-hand", &of_today(&complaint));
    let mut console = home.console("Maildir");
    console.shows("4 unread").run_action("cases").shows(&id);
    console.reply().shows("Review:");
    console.shows("Left out: 3 reports from feedback loops");
    console.send().shows("Sent to erin@one.example");
    console.reply().shows("nobody to answer");

    let [answer] = server.mail().try_into().unwrap();
    assert!(answer.text.contains("In-Reply-To: <e1@one.example>"));
    assert!(timeline(&home, &id).contains("answered the reporter erin@one.example"));
}
