//! Tokens for IMAP and SMTP, from an endpoint on loopback.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Write},
    os::unix::fs::PermissionsExt,
    process::Stdio,
};

use base64::{
    Engine,
    engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD},
};
use ring::digest::{SHA256, digest};

use crate::{
    fetching::{assert_holds, mails},
    support::{
        Home,
        imap::{Imap, Quirk},
        smtp::{Fault, Script, Server},
        tokens::Tokens,
    },
};

const AS_A_PERSON: &str = "authorize_url = \"https://id.desk.example/authorize\"\n";

fn desk(more: &str) -> (Home, Imap, Tokens) {
    let (home, imap, tokens) = (Home::new(), Imap::start(mails(3)), Tokens::start());
    imap.state().secret = "access-1".into();
    imap.state().takes_only_tokens = true;
    home.configure(&format!(
        "{}oauth = \"work\"\n{}{more}",
        imap.table(),
        tokens.table()
    ));
    (home, imap, tokens)
}

/// Runs `login`, and pastes a redirect with this state, or else the link's own. Gives the link's query, and success.
fn sign_in(home: &Home, state: Option<&str>) -> (HashMap<String, String>, bool) {
    let mut command = home.command("login abuse");
    let mut running = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(running.stdout.take().unwrap()).lines();
    let link = lines
        .find_map(|line| {
            url::Url::parse(&line.unwrap())
                .ok()
                .filter(url::Url::has_host)
        })
        .unwrap();
    let query: HashMap<_, _> = link.query_pairs().into_owned().collect();
    let state = state.unwrap_or(&query["state"]);
    writeln!(
        running.stdin.take().unwrap(),
        "http://localhost/?code=the%2Fcode&state={state}#"
    )
    .unwrap();
    let has_worked = running.wait().unwrap().success();
    (query, has_worked)
}

#[test]
fn an_application_keeps_its_token_and_gets_another_when_that_expires_during_a_fetch() {
    let (home, imap, tokens) = desk("");
    home.run("doctor").is(0, "logged in as abuse");
    imap.state().quirks.insert(2, Quirk::TokenExpires);
    home.run("fetch").is(0, "fetched 3 new");
    assert_holds(&home, &mails(3));
    let requests = &tokens.state().requests;
    assert_eq!(
        (
            requests.len(),
            &*requests[0]["grant_type"],
            &*requests[0]["client_secret"]
        ),
        (2, "client_credentials", "hush")
    );
    assert_eq!(
        home.path("data/arfdesk/oauth/work.json")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
}

#[test]
fn a_person_signs_in_with_pkce_and_each_renewal_uses_the_newest_refresh_token() {
    let (home, imap, tokens) = desk(AS_A_PERSON);
    tokens.state().life_seconds = 1;
    home.run("fetch").is(2, "run `arfdesk login work`");
    assert!(!sign_in(&home, Some("forged")).1);
    let (query, has_worked) = sign_in(&home, None);
    let exchange = tokens.state().requests[0].clone();
    assert!(has_worked && exchange["code"] == "the/code");
    assert_eq!(
        URL_SAFE_NO_PAD.encode(digest(&SHA256, exchange["code_verifier"].as_bytes())),
        query["code_challenge"]
    );
    for count in [2, 3] {
        imap.state().secret = format!("access-{count}");
        home.run("fetch").is(0, "fetched");
        assert_eq!(
            tokens.state().requests[count - 1]["refresh_token"],
            format!("refresh-{}", count - 1)
        );
    }
    for (code, advice) in [
        ("invalid_grant", "withdrawn, so run `arfdesk login work`"),
        ("invalid_client", "secret is wrong or has expired"),
    ] {
        tokens.state().refusal = Some(code);
        let said = home.run("fetch").is(2, advice).err;
        assert!(
            !said.contains("refresh-3") && !said.contains("hush"),
            "{said}"
        );
    }
}

#[test]
fn a_token_may_come_from_a_command_and_a_password_is_told_what_the_server_takes() {
    let (home, imap, _) = desk("");
    home.configure(&format!(
        "{}password_command = \"echo access-1\"",
        imap.table()
    ));
    home.run("doctor")
        .is(1, "only XOAUTH2; set fetch.abuse.oauth");
    home.configure(&format!(
        "{}oauth = \"work\"\n[oauth.work]\ntoken_command = \"echo access-1\"",
        imap.table()
    ));
    home.run("fetch").is(0, "fetched 3 new");
}

#[test]
fn smtp_takes_the_same_tokens_and_doctor_sees_a_missing_login() {
    let tokens = Tokens::start();
    let ehlo = Some("250-mx.desk.example\r\n250 AUTH XOAUTH2");
    let server = Server::start(Script {
        ehlo,
        fault: Some(("MAIL", Fault::Reply("530 5.7.57 Client not authenticated"))),
        login_replies: &["235 in"],
        ..Script::default()
    });
    let home = Home::sending_to(server.port, "");
    home.run("doctor").is(1, "it needs a login by XOAUTH2");
    home.send_to(
        server.port,
        "username = \"abuse\"\npassword_command = \"echo x\"",
    );
    home.run("doctor")
        .is(1, "it takes XOAUTH2, so set smtp.oauth");
    home.send_to(
        server.port,
        &format!("username = \"abuse\"\noauth = \"work\"\n{}", tokens.table()),
    );
    home.run("doctor").is(0, "logged in as abuse");
    let response = STANDARD.encode("user=abuse\x01auth=Bearer access-1\x01\x01");
    assert_eq!(server.lines("AUTH"), [format!("AUTH XOAUTH2 {response}")]);
    assert!(server.mail().is_empty());
}

#[test]
fn the_presets_need_only_the_applications_own_values() {
    let home = Home::new();
    for (table, link) in [
        (
            "provider = \"microsoft\"\ntenant = \"desk.example\"",
            "https://login.microsoftonline.com/desk.example/oauth2/v2.0/authorize?",
        ),
        (
            "provider = \"google\"\nclient_secret_command = \"echo hush\"",
            "https://accounts.google.com/o/oauth2/v2/auth?access_type=offline&",
        ),
    ] {
        home.configure(&format!("[oauth.work]\nclient_id = \"desk\"\n{table}"));
        // Nothing is pasted, so nothing is sent.
        home.run("login").is(2, link).is(2, "has no code");
    }
    home.configure("[oauth.work]\nclient_id = \"a\"\nclient_secret_command = \"b\"\ntoken_url = \"http://id.desk.example\"");
    home.run("login").is(2, "only by https");
}
