//! A desk whose customer has had a notice, and can write back.

use super::{
    notices::{desk_sending_to, of_today, open_shops_case, timeline},
    setup::shown,
};
use crate::support::{
    Home, Ran,
    smtp::{Script, Server},
};

/// A desk that has told Shop about its three reports.
pub struct Told {
    pub server: Server,
    pub home: Home,
    pub id: String,
}

/// A mail that the desk has sent.
pub struct Sent {
    /// With angle brackets.
    pub id: String,
    pub subject: String,
    pub text: String,
}

impl Told {
    pub fn shop() -> Self {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, "");
        Self::at(server, home)
    }

    pub fn at(server: Server, home: Home) -> Self {
        let id = open_shops_case(&home);
        let told = Self { server, home, id };
        told.notify();
        told
    }

    pub fn notify(&self) {
        let command = format!("case {} notify --send", self.id);
        self.home.run(&command).is(0, "Sent to it@shop.example");
    }

    pub fn last_mail(&self) -> Sent {
        let text = self.server.mail().pop().unwrap().text.replace("\r\n", "\n");
        let parsed = mail_parser::MessageParser::default().parse(&text).unwrap();
        Sent {
            id: format!("<{}>", parsed.message_id().unwrap()),
            subject: parsed.subject().unwrap().into(),
            text: text.clone(),
        }
    }

    /// `header` has a line end after each field.
    pub fn customer_writes(&self, name: &str, header: &str, body: &str) {
        let mail = format!("From: it@shop.example\nTo: abuse@desk.example\n{header}\n{body}\n");
        self.home.deliver(name, &of_today(&mail));
    }

    pub fn stranger_writes(&self, name: &str, header: &str, body: &str) {
        let mail = format!("From: noc@isp.example\nTo: abuse@desk.example\n{header}\n{body}\n");
        self.home.deliver(name, &of_today(&mail));
    }

    pub fn customer_attaches(&self, name: &str, header: &str, mail: &str) {
        self.customer_writes(
            name,
            &format!("{header}Subject: Fwd: what is this?\nContent-Type: multipart/mixed; boundary=outer\n"),
            &format!("--outer\n\nIs this spam?\n--outer\nContent-Type: message/rfc822\n\n{mail}\n--outer--"),
        );
    }

    pub fn server_reports(&self, name: &str, action: &str, about: &Sent) {
        let notice = &about.text;
        let mail = format!(
            "From: MAILER-DAEMON@mx.desk.example\nSubject: Delivery report\n\
             Content-Type: multipart/report; report-type=delivery-status; boundary=dsn\n\n\
             --dsn\n\nThis is the mail system.\n\
             --dsn\nContent-Type: message/delivery-status\n\nReporting-MTA: dns; mx.desk.example\n\n\
             Final-Recipient: rfc822; it@shop.example\nAction: {action}\nDiagnostic-Code: smtp; Mailbox full\n\n\
             --dsn\nContent-Type: message/rfc822\n\n{notice}\n--dsn--\n"
        );
        self.home.deliver(name, &of_today(&mail));
    }

    pub fn state(&self) -> String {
        let case = shown(&self.home, &self.id);
        case["state"].as_str().unwrap().into()
    }

    pub fn timeline(&self) -> String {
        timeline(&self.home, &self.id)
    }

    #[track_caller]
    pub fn timeline_has(&self, words: &str) {
        let timeline = self.timeline();
        assert_eq!(timeline.matches(words).count(), 1, "{words} in {timeline}");
    }

    pub fn listed(&self, query: &str, key: &str) -> Vec<String> {
        let mut command = self.home.command("list --format json --query");
        crate::support::ran(command.arg(query))
            .is(0, "")
            .column(key)
    }

    pub fn complaints(&self) -> usize {
        self.listed("is:report", "kind").len()
    }

    pub fn kinds_of_correspondence(&self) -> Vec<String> {
        let mut kinds = self.listed(&format!("case:{} -is:report", self.id), "kind");
        kinds.sort();
        kinds
    }
}

impl Sent {
    /// A header field on one line.
    pub fn field(&self, name: &str) -> String {
        let header = self
            .text
            .split("\n\n")
            .next()
            .unwrap()
            .replace("\n\t", " ")
            .replace("\n ", " ");
        let mut values = header
            .lines()
            .filter_map(|line| line.strip_prefix(name)?.strip_prefix(':'));
        Vec::from_iter(values.next().unwrap_or_default().split_whitespace()).join(" ")
    }

    /// The decoded text of the first part.
    pub fn words(&self) -> String {
        let parsed = mail_parser::MessageParser::default()
            .parse(&self.text)
            .unwrap();
        parsed.body_text(0).unwrap().replace("\r\n", "\n")
    }
}

/// A person's complaint about Shop, with their own reference.
pub fn report_from(address: &str, id: &str) -> String {
    of_today(&format!(
        "From: Pat Doe <{address}>\nTo: abuse@desk.example\nMessage-ID: <{id}@isp.example>\nSubject: Brute force [NOC-7731]\n\n\
         We have seen SSH brute force attacks from your IP address 192.0.2.17. Please stop this abuse.\n\nPat Doe\n"
    ))
}

impl Told {
    /// A desk with one person's report, which has written to nobody yet.
    pub fn reported() -> Self {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, "");
        home.deliver("report", &report_from("pat@isp.example", "first"));
        let id = super::setup::id_of(&home, "customer:Shop");
        Self { server, home, id }
    }

    /// Runs `arfdesk case ID` with further arguments.
    pub fn case(&self, arguments: &[&str]) -> Ran {
        crate::support::ran(
            self.home
                .command(&format!("case {}", self.id))
                .args(arguments),
        )
    }
}
