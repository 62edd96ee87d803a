//! A mail that the analyst writes in a case: its thread, its checks and its deadline.

use super::{
    notices::of_today,
    setup::{CUSTOMERS, Complaint, SHOP, shown},
    told::{Told, report_from},
};

#[test]
fn a_message_is_the_analysts_text_with_the_signature_and_files() {
    let told = Told::shop();
    let notice = told.last_mail();
    told.home
        .write("config/arfdesk/templates/signature.txt", "The desk\n");
    told.home.write(
        "config/arfdesk/templates/logs.txt",
        "Please send your logs.\n",
    );
    told.home.write("steps.bin", [0, 255, 10]);
    let write = [
        "write",
        "--to",
        "customer",
        "--canned",
        "logs",
        "--note",
        "Today.",
        "--attach",
        "steps.bin",
    ];
    told.case(&write).is(0, "Today.");
    assert_eq!(told.server.mail().len(), 1);

    told.case(&[&write[..], &["--send"]].concat())
        .is(0, "Sent to it@shop.example");
    let sent = told.last_mail();
    assert_eq!(
        sent.words().trim_end(),
        "Please send your logs.\n\nToday.\n\n-- \nThe desk"
    );
    assert!(sent.text.contains("steps.bin") && sent.text.contains("AP8K"));
    assert_eq!(sent.field("In-Reply-To"), notice.id);
    told.timeline_has("wrote to it@shop.example, with steps.bin");
    told.case(&[
        "write", "--to", "customer", "--note", "x", "--attach", "missing",
    ])
    .is(2, "missing");
}

#[test]
fn a_reminder_continues_the_thread_and_keeps_the_customers_ticket() {
    let told = Told::shop();
    let notice = told.last_mail();
    let header = format!(
        "Message-ID: <t@shop.example>\nAuto-Submitted: auto-replied\nSubject: [Ticket #4411] {}\n",
        notice.subject
    );
    told.customer_writes("receipt", &header, "Your request has been received.");
    Complaint::about(SHOP).deliver_to(&told.home);
    told.notify();
    let reminder = told.last_mail();
    assert!(
        reminder.subject.starts_with("Reminder") && reminder.subject.ends_with("[Ticket #4411]")
    );
    assert_eq!(
        reminder.field("References"),
        format!("{} <t@shop.example>", notice.id)
    );
}

#[test]
fn an_answer_is_due_only_if_the_analyst_says_so_and_from_whom() {
    let told = Told::shop();
    told.customer_writes(
        "question",
        &format!("In-Reply-To: {}\n", told.last_mail().id),
        "Why?",
    );
    told.case(&[
        "write", "--to", "customer", "--note", "So.", "--quote", "--send",
    ])
    .is(0, "Sent");
    assert!(told.last_mail().words().contains("wrote:\n> Why?"));
    assert_eq!(told.state(), "answered");

    told.case(&[
        "write",
        "--to",
        "noc@reseller.example",
        "--note",
        "Yours?",
        "--answer-due",
        "--send",
    ])
    .is(0, "Sent");
    let sent = told.last_mail();
    assert!(sent.words().contains("Please reply by") && sent.field("References").is_empty());
    assert_eq!(told.state(), "waiting");
    told.home.deliver(
        "theirs",
        &of_today(&format!(
            "From: noc@reseller.example\nIn-Reply-To: {}\n\nIt is ours.\n",
            sent.id
        )),
    );
    assert_eq!(told.state(), "answered");
    told.timeline_has("mail from noc@reseller.example");
}

#[test]
fn each_reporter_gets_a_mail_of_their_own_and_feedback_loops_none() {
    let told = Told::reported();
    told.home
        .deliver("other", &report_from("kim@other.example", "second"));
    let loop_report = Complaint::about(SHOP).deliver_to(&told.home);
    told.home
        .run(&format!(
            "correct Maildir/new/{loop_report} --category login-attack"
        ))
        .is(0, "");
    told.case(&[
        "write",
        "--to",
        "reporters",
        "--note",
        "Do you have logs?",
        "--send",
    ])
    .is(0, "1 report from feedback loops");
    let mut mails = told.server.mail();
    mails.sort_by_key(|mail| mail.to.clone());
    assert_eq!(
        Vec::from_iter(mails.iter().map(|mail| mail.to.join(","))),
        ["kim@other.example", "pat@isp.example"]
    );
    assert!(!mails[0].text.contains("pat@") && mails[0].text.contains("<second@isp.example>"));

    // They have the token now, and their word is not the customer's.
    told.case(&["notify", "--send"]).is(0, "Sent");
    assert!(!told.last_mail().text.contains("isp.example"));
    told.home.deliver(
        "logs",
        &of_today(&format!(
            "From: kim@other.example\nSubject: [case {}]\n\nHere.\n",
            told.id
        )),
    );
    assert_eq!(told.state(), "waiting");
    assert_eq!(
        shown(&told.home, &told.id)["waiting_for_us"][0],
        "kim@other.example"
    );
}

#[test]
fn a_message_keeps_from_the_customer_what_a_notice_keeps() {
    let told = Told::reported();
    for to in ["customer", "noc@reseller.example"] {
        let printed = told
            .case(&[
                "write",
                "--to",
                to,
                "--note",
                "Pat Doe, pat@isp.example, has told us.",
            ])
            .is(0, "note-has-name");
        assert!(!printed.out.contains("pat@isp.example"));
    }
    told.case(&[
        "write",
        "--to",
        "customer",
        "--note",
        "See.",
        "--attach",
        "Maildir/new/report",
    ])
    .is(0, "not-redacted");

    told.home
        .run("correct Maildir/new/report --confidential yes")
        .is(0, "");
    let told = Told {
        id: super::setup::id_of(&told.home, "is:confidential"),
        ..told
    };
    for to in [
        "customer",
        "it@shop.example",
        "it@club.example",
        "pat@isp.example, it@shop.example",
    ] {
        assert!(
            told.case(&["write", "--to", to, "--note", "Hello."])
                .is(1, "confidential")
                .out
                .is_empty(),
            "{to}"
        );
    }
    told.case(&["write", "--to", "reporters", "--note", "Noted.", "--send"])
        .is(0, "Sent to pat@isp.example");
}

#[test]
fn a_waiting_message_does_not_leave_once_its_case_is_confidential() {
    let told = Told::reported();
    told.home.configure("[identity]\nfrom = \"abuse@desk.example\"\n[smtp]\nsendmail_command = \"exit 75;\"\n[desk]\ncustomers = \"~/customers.csv\"\n");
    told.case(&["write", "--to", "customer", "--note", "Hello.", "--send"])
        .is(75, "waits in the outbox");
    told.home.send_to(
        told.server.port,
        "[desk]\ncustomers = \"~/customers.csv\"\n",
    );
    told.home
        .run("correct Maildir/new/report --confidential yes")
        .is(0, "");
    told.home
        .run("outbox flush")
        .is(1, "marked as confidential");
    assert!(told.server.mail().is_empty());
}

#[test]
fn the_table_names_who_gets_a_copy() {
    let told = Told::reported();
    let table = CUSTOMERS
        .replace("contact\n", "contact,cc\n")
        .replace("shop.example\n", "shop.example,noc@reseller.example\n");
    told.home.write(
        "customers.csv",
        table.replace("club.example\n", "club.example,DE\n"),
    );
    assert!(
        !told
            .case(&["notify", "--send"])
            .is(0, "Sent")
            .err
            .contains("not-the-contact")
    );
    assert_eq!(
        told.server.mail()[0].to,
        ["it@shop.example", "noc@reseller.example"]
    );
    assert_eq!(told.last_mail().field("Cc"), "<noc@reseller.example>");
}
