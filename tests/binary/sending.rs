//! `compose --send` against a real SMTP server: transport security, login, refusals and awkward servers.

use std::{fs, os::unix::fs::PermissionsExt};

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::support::{
    Home, SPAM,
    smtp::{Fault, PASSWORD, Script, Security, Server},
};

pub const SEND: &str = "compose --type abuse --original spam.eml --to abuse@isp.example --send";

fn secure(security: Security, name: &str, password: &str) -> (Server, Home) {
    let server = Server::start(Script {
        security,
        needs_login: security == Security::Starttls,
        ..Script::default()
    });
    let login = if security == Security::Starttls {
        format!("username = \"abuse\"\npassword_command = \"echo '{password}'\"")
    } else {
        String::new()
    };
    let home = Home::sending_to(
        server.port,
        &format!("security = \"{name}\"\nca_file = \"~/ca.pem\"\n{login}"),
    );
    home.write("ca.pem", &server.certificate);
    (server, home)
}

#[test]
fn an_accepted_report_arrives_intact_and_is_filed() {
    let server = Server::start(Script::default());
    let (home, original) = (
        Home::sending_to(server.port, ""),
        format!("{SPAM}.\n..two\nGrüße\n"),
    );
    home.write("spam.eml", &original);
    home.run(SEND).is(0, "Sent to abuse@isp.example: 250");
    let [mail] = server.mail().try_into().unwrap();
    assert_eq!(
        (mail.from.as_str(), mail.to),
        ("abuse@desk.example", vec!["abuse@isp.example".to_owned()])
    );
    assert!(mail.text.contains(&original.replace('\n', "\r\n")));
    assert_eq!(
        fs::read_to_string(home.path("Maildir/.Sent").join(&home.names(".Sent")[0])).unwrap(),
        mail.text.replace('\r', "")
    );
    home.run("outbox list").is(0, "empty");
    home.run(SEND).is(0, "[already-reported]");
}

#[test]
fn starttls_with_a_login_and_implicit_tls_both_encrypt() {
    for (security, name) in [(Security::Starttls, "starttls"), (Security::Tls, "tls")] {
        let (server, home) = secure(security, name, PASSWORD);
        let doctor = home.run("doctor").is(0, "certificate verified");
        assert!(server.mail().is_empty() && !doctor.out.contains(PASSWORD));
        home.run(SEND).is(0, "Sent");
        assert!(server.mail()[0].is_encrypted);
    }
}

#[test]
fn a_bad_certificate_or_a_missing_starttls_gets_neither_mail_nor_password() {
    let (server, home) = secure(Security::Starttls, "starttls", PASSWORD);
    home.write("ca.pem", &Server::start(Script::default()).certificate);
    home.run(SEND).is(75, "certificate");
    server.log().script.security = Security::None;
    home.run("outbox flush").is(75, "does not offer STARTTLS");
    home.run("doctor").is(1, "FIX   smtp");
    assert!(
        server
            .log()
            .lines
            .iter()
            .all(|line| !line.starts_with("AUTH") && !line.starts_with("MAIL"))
    );
}

#[test]
fn a_wrong_password_is_refused_and_shown_nowhere() {
    let (_server, home) = secure(Security::Starttls, "starttls", "hunter2");
    for ran in [
        home.run(SEND).is(1, "535"),
        home.run("outbox list").is(0, "refused"),
        home.run("doctor").is(1, "login as abuse failed"),
    ] {
        assert!(!format!("{ran:?}").contains("hunter2"), "{ran:?}");
    }
    // The login concerns no entry, so the report waits for the right password.
    let listed = home.run("outbox list --format json");
    assert_eq!(listed.column("state"), ["waiting"]);
}

#[test]
fn no_password_goes_unencrypted_beyond_loopback() {
    let home = Home::new();
    home.configure("[smtp]\nhost = \"192.0.2.1\"\nsecurity = \"none\"\nusername = \"a\"\npassword_command = \"touch asked; exit 1\"");
    // The refusal comes before any connection. Were it gone, the failing command would still prevent one.
    home.run(&format!("{SEND} --from a@desk.example"))
        .is(1, "no password is sent unencrypted");
    assert!(!home.path("asked").exists());
}

#[test]
fn xoauth2_and_the_null_sender() {
    let script = Script {
        ehlo: Some("250-mx\r\n250 AUTH XOAUTH2"),
        fault: Some(("AUTH", Fault::Reply("235 ok"))),
        ..Script::default()
    };
    let server = Server::start(script);
    let login = "username = \"abuse\"\npassword_command = \"echo token\"\nauth = \"xoauth2\"\nenvelope_sender = \"<>\"";
    Home::sending_to(server.port, login).run(SEND);
    let lines = &server.log().lines;
    assert!(
        lines.contains(&format!(
            "AUTH XOAUTH2 {}",
            STANDARD.encode("user=abuse\x01auth=Bearer token\x01\x01")
        )),
        "{lines:?}"
    );
    assert!(lines.contains(&"MAIL FROM:<>".to_owned()), "{lines:?}");
}

#[test]
fn a_4xx_waits_for_a_flush_and_a_5xx_for_the_operator() {
    for (reply, code, flushed) in [
        ("451 4.7.1 greylisted", 75, 1),
        ("550 5.1.1 no such user", 1, 0),
    ] {
        let server = Server::failing("RCPT", Fault::Reply(reply));
        let home = Home::sending_to(server.port, "");
        home.run(SEND).is(code, reply);
        let id = home
            .run("outbox list --format json")
            .is(0, reply)
            .column("id")
            .remove(0);
        server.recover();
        assert_eq!(
            (
                home.run("outbox flush").code,
                server.mail().len(),
                home.names(".Sent").len()
            ),
            (1 - flushed as i32, flushed, flushed)
        );
        assert_eq!(
            home.run(&format!("outbox retry {id}")).code,
            if flushed == 1 { 2 } else { 0 }
        );
        assert_eq!(server.mail().len(), 1);
    }
}

#[test]
fn a_server_that_cannot_take_the_original_leads_to_a_clear_choice() {
    for (ehlo, choice) in [
        ("250 mx", "--seven-bit"),
        ("250-mx\r\n250-8BITMIME\r\n250 SIZE 4000", "--headers-only"),
    ] {
        let server = Server::start(Script {
            ehlo: Some(ehlo),
            ..Script::default()
        });
        let home = Home::sending_to(server.port, "");
        home.write("spam.eml", format!("{SPAM}{}", "Grüße\n".repeat(1000)));
        home.run(SEND).is(1, choice);
        home.run(&format!("{SEND} {choice}")).is(0, "Sent");
        assert!(matches!(server.mail().as_slice(), [mail] if mail.text.is_ascii()));
    }
}

#[test]
fn sendmail_gets_the_envelope_as_arguments() {
    let home = Home::new();
    home.configure(
        "[identity]\nfrom = \"abuse@desk.example\"\n[smtp]\nsendmail_command = \"sh sendmail\"",
    );
    home.write(
        "sendmail",
        "printf '%s\\n' \"$@\" > arguments; cat > message; exit $(cat status)",
    );
    home.write("status", "75");
    home.run(&SEND.replace("abuse@isp", "a`id`$x@isp"))
        .is(75, "waits");
    home.write("status", "0");
    home.run("outbox flush").is(0, "Sent");
    assert_eq!(
        fs::read_to_string(home.path("arguments")).unwrap(),
        "-i\n-f\nabuse@desk.example\n--\na`id`$x@isp.example\n"
    );
    home.run("check message").is(0, "message: ok");
}

#[test]
fn the_redaction_key_is_made_once_and_is_private() {
    let home = Home::new();
    let token = || {
        home.write(
            "out.eml",
            home.run("compose --type abuse --original spam.eml --to a@isp.example --from b@desk.example --redact").out,
        );
        home.run("show out.eml --format json").column("recipients")
    };
    assert!(
        token() == token()
            && !fs::read_to_string(home.path("out.eml"))
                .unwrap()
                .to_lowercase()
                .contains("wong")
    );
    let key = home.path("data/arfdesk/redaction.key");
    assert_eq!(
        fs::metadata(&key).unwrap().permissions().mode() & 0o777,
        0o600
    );
    fs::set_permissions(&key, fs::Permissions::from_mode(0o644)).unwrap();
    home.run("doctor").is(1, "chmod 600");
}

#[test]
fn an_mbox_is_an_original_only_if_it_holds_one_message() {
    let (home, entry) = (
        Home::new(),
        format!(
            "From a@shop.example Tue Mar  3 08:51:00 2026\n{}\n",
            crate::support::SPAM
        ),
    );
    let compose = "compose --type abuse --original mbox --from a@desk.example --to b@isp.example";
    home.write("mbox", &entry);
    home.run(compose).is(0, "Buy now");
    home.write("mbox", entry.repeat(2));
    home.run(compose).is(2, "several messages");
}
