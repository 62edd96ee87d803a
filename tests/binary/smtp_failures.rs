//! Servers and commands that are old, slow, strict or broken, one message at a time.

use std::{fs, process::Stdio};

use base64::{Engine, engine::general_purpose::STANDARD};
use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa};

use crate::{
    sending::SEND,
    support::{
        Home, SPAM,
        smtp::{Fault, Script, Security, Server},
        wait_until,
    },
};

const TLS: &str = "security = 'tls'\nca_file = '~/ca.pem'";

fn states(home: &Home) -> Vec<String> {
    home.run("outbox list --format json").column("state")
}

#[test]
fn the_greeting_has_the_configured_name_and_falls_back_to_helo() {
    let server = Server::failing("EHLO", Fault::Reply("502 what?"));
    let home = Home::sending_to(server.port, "helo_name = 'mail.desk.example'");
    home.run(SEND).is(0, "Sent");
    assert_eq!(
        server.log().lines[1..3],
        ["EHLO mail.desk.example", "HELO mail.desk.example"]
    );

    // Falling back must not do away with encryption that was asked for.
    home.send_to(server.port, "security = 'starttls'");
    home.run(SEND).is(75, "does not offer STARTTLS");
    assert_eq!(server.mail().len(), 1);
}

fn server_with_login(ehlo: &'static str, login_replies: &'static [&'static str]) -> Server {
    Server::start(Script {
        ehlo: Some(ehlo),
        login_replies,
        ..Script::default()
    })
}

fn home_with_token(server: &Server, token: &str) -> Home {
    let login = format!("username = 'abuse'\npassword_command = 'echo {token}'\nauth = 'xoauth2'");
    Home::sending_to(server.port, &login)
}

#[test]
fn a_refused_token_gets_an_empty_line_and_shows_the_verdict() {
    let replies = &["334 eyJzdGF0dXMiOiI0MDAifQ==", "535 5.7.8 not accepted"];
    let server = server_with_login("250-mx\r\n250 AUTH XOAUTH2", replies);
    let home = home_with_token(&server, "expired");
    home.run(SEND).is(1, "535 5.7.8 not accepted");
    assert_eq!(server.log().lines[3], "");
    assert_eq!(states(&home), ["waiting"]);
}

#[test]
fn a_long_token_waits_for_the_prompt() {
    let server = server_with_login("250-mx\r\n250 AUTH XOAUTH2", &["334 ", "235 welcome"]);
    let token = "t".repeat(2000);
    home_with_token(&server, &token).run(SEND).is(0, "Sent");
    let response = STANDARD.encode(format!("user=abuse\x01auth=Bearer {token}\x01\x01"));
    assert_eq!(server.log().lines[2..4], ["AUTH XOAUTH2", &response]);
}

#[test]
fn auth_login_answers_prompts_of_any_wording() {
    let replies = &["334 V2hvPw==", "334 U2VjcmV0Pw==", "235 welcome"];
    let server = server_with_login("250-mx\r\n250 AUTH LOGIN", replies);
    let login = "username = 'abuse'\npassword_command = 'echo word'";
    Home::sending_to(server.port, login).run(SEND).is(0, "Sent");
    assert_eq!(
        server.log().lines[2..5],
        ["AUTH LOGIN", "YWJ1c2U=", "d29yZA=="]
    );
}

#[test]
fn the_reply_to_the_final_dot_may_take_longer_than_any_other() {
    let slow = Server::failing(".", Fault::Hold);
    let home = Home::sending_to(slow.port, "timeout_seconds = 2");
    let mut sender = home.command(SEND).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the server has the message", || slow.log().is_stalled);

    // A client that starts later, and has a longer limit, gives up on a greeting meanwhile.
    let silent = Server::failing("connect", Fault::Stall);
    let other_home = Home::sending_to(silent.port, "timeout_seconds = 3");
    other_home.run(SEND).is(75, "silent for 3 s");

    slow.recover();
    assert!(sender.wait().unwrap().success());
}

#[test]
fn a_552_in_the_middle_of_the_data_is_read() {
    // This is more than the sockets can buffer, so a write fails.
    let original = format!("{SPAM}{}", format!("{}\n", "x".repeat(900)).repeat(9000));
    for (security, config) in [(Security::None, ""), (Security::Tls, TLS)] {
        let server = Server::start(Script {
            security,
            fault: Some(("Subject:", Fault::ReplyAndCut("552 5.3.4 too big"))),
            ..Script::default()
        });
        let home = Home::sending_to(server.port, config);
        home.write("ca.pem", &server.certificate);
        home.write("spam.eml", &original);
        home.run(SEND)
            .is(1, "552 5.3.4 too big; if it is too large");
    }
}

#[test]
fn the_code_of_a_reply_counts_even_if_its_text_is_not_utf8() {
    for (stage, reply, exit_code, words) in [
        ("connect", &b"220 gr\xfc\xdf Gott"[..], 0, "Sent"),
        ("RCPT", b"550 Empf\xe4nger unbekannt", 1, "nger unbekannt"),
        ("RCPT", b"451 sp\xe4ter", 75, "451 sp"),
        (".", b"250 \xfcbernommen", 0, "bernommen"),
    ] {
        let server = Server::failing(stage, Fault::RawReply(reply));
        let home = Home::sending_to(server.port, "");
        home.run(SEND).is(exit_code, words);
    }
}

/// A certificate as `openssl req -x509` makes it: self-signed, and marked as a CA.
fn self_signed(common_name: &str, alternative_names: &[&str]) -> CertificateParams {
    let names: Vec<String> = alternative_names.iter().map(|&name| name.into()).collect();
    let mut properties = CertificateParams::new(names).unwrap();
    let subject = &mut properties.distinguished_name;
    subject.push(DnType::CommonName, common_name);
    properties.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    properties
}

fn tls_server(properties: &CertificateParams) -> Server {
    let script = Script {
        security: Security::Tls,
        ..Script::default()
    };
    Server::certified_as(script, properties)
}

#[test]
fn a_self_signed_certificate_in_ca_file_works_if_its_name_and_dates_do() {
    let good = || self_signed("mx", &["127.0.0.1"]);
    let mut expired = good();
    expired.not_after = rcgen::date_time_ymd(2001, 1, 1);
    let mut early = good();
    early.not_before = rcgen::date_time_ymd(3001, 1, 1);
    let mut no_ca = self_signed("127.0.0.1", &[]);
    no_ca.is_ca = IsCa::ExplicitNoCa;
    for (properties, exit_code, words) in [
        (good(), 0, "Sent"),
        (self_signed("127.0.0.1", &[]), 0, "Sent"),
        (no_ca, 0, "Sent"),
        (self_signed("mx.other.example", &[]), 75, "not valid for"),
        (
            self_signed("127.0.0.1", &["other.example"]),
            75,
            "not valid for",
        ),
        (expired, 75, "expired"),
        (early, 75, "not valid yet"),
    ] {
        let server = tls_server(&properties);
        let home = Home::sending_to(server.port, TLS);
        home.write("ca.pem", &server.certificate);
        let sent = home.run(SEND).is(exit_code, words);
        assert!(!sent.err.contains("ca_file"), "{sent:?}");
    }
}

#[test]
fn a_self_signed_certificate_that_only_looks_like_the_listed_one_is_refused() {
    let properties = self_signed("127.0.0.1", &["127.0.0.1"]);
    let server = tls_server(&properties);
    let home = Home::sending_to(server.port, TLS);
    home.write("ca.pem", tls_server(&properties).certificate);
    home.run(SEND).is(75, "goes in smtp.ca_file");
    assert!(server.lines("EHLO").is_empty());
}

fn home_with_sendmail(script: &str, more_config: &str) -> Home {
    let home = Home::new();
    home.write("sendmail", script);
    home.configure(&format!(
        "[identity]\nfrom = 'abuse@desk.example'\n\
         [smtp]\nsendmail_command = 'sh sendmail'\n{more_config}"
    ));
    home
}

#[test]
fn the_exit_code_of_sendmail_decides_the_state() {
    for (code, state) in [
        (67, "refused"),
        (74, "unknown"),
        (75, "waiting"),
        (76, "unknown"),
        (77, "waiting"),
    ] {
        let home = home_with_sendmail(&format!("echo its words >&2; exit {code}"), "");
        assert!(home.run(SEND).err.contains("its words"));
        assert_eq!(states(&home), [state], "{code}");
    }
}

#[test]
fn a_sendmail_that_hangs_is_stopped_with_its_children_and_may_have_sent() {
    // The child holds a lock for as long as it lives.
    let home = home_with_sendmail("flock lock sleep 600 & wait", "timeout_seconds = 1");
    home.write("lock", "");
    home.run(SEND).is(75, "did not finish within 1 s");
    assert_eq!(states(&home), ["unknown"]);
    let lock = fs::File::open(home.path("lock")).unwrap();
    wait_until("the child has ended", || lock.try_lock().is_ok());
}

#[test]
fn a_password_command_that_hangs_is_stopped() {
    let server = Server::start(Script::default());
    let login = "username = 'abuse'\npassword_command = 'sleep 600'\ntimeout_seconds = 1";
    let home = Home::sending_to(server.port, login);
    home.run(SEND)
        .is(75, "smtp.password_command did not finish within 1 s");
    assert_eq!(states(&home), ["waiting"]);
}

#[test]
fn a_command_that_leaves_a_daemon_behind_is_not_waited_for() {
    // The daemon keeps the command's output open until the home is removed.
    let script = "while test -e sendmail; do sleep 0.1; done & exit 0";
    home_with_sendmail(script, "").run(SEND).is(0, "Sent");
}
