//! Reports without an original, XARF, and passing on what is not ours.

use std::{fs, path::Path};

use mail_parser::{MessageParser, MimeHeaders};
use serde_json::{Value, json};

use crate::support::{
    Home, REPORT, SPAM, ran,
    smtp::{Script, Server},
    wait_until,
};

const SSH_LOG: &str = "\
Mar  3 09:14:01 gate sshd[411]: Failed password for jsmith from 198.51.100.7 port 40112 ssh2
Mar  3 09:14:05 gate sshd[412]: Failed password for invalid user oracle from 203.0.113.9 port 51000 ssh2
Mar  3 09:14:09 gate sshd[413]: Failed password for root from 198.51.100.7 port 40190 ssh2
Mar  3 09:15:00 gate sshd[414]: Accepted publickey for mwong from 192.0.2.200 port 50000 ssh2
Mar  3 09:15:01 gate CRON[415]: pam_unix(cron:session): session opened for user root
";
const CONTACTS: &str = "contact,networks,domains,format\n\
    abuse@transit.example,198.51.100.0/24,,\nabuse@cloud.example,203.0.113.0/24,sites.example,\nabuse@isp.example,192.0.2.0/25,,xarf\n";

fn desk(server: &Server) -> Home {
    let home = Home::sending_to(
        server.port,
        "[desk]\ncontacts = \"~/contacts.csv\"\nnetworks = [\"192.0.2.128/26\"]\n",
    );
    home.write("contacts.csv", CONTACTS);
    home.write("auth.log", SSH_LOG);
    home
}

fn words_of(mail: &str) -> String {
    MessageParser::default()
        .parse(mail)
        .unwrap()
        .body_text(0)
        .unwrap()
        .into()
}

/// The XARF documents of a mail. Where the published schemas are at hand, each is checked against them.
fn xarf_in(mail: &str) -> Vec<Value> {
    let parsed = MessageParser::default().parse(mail).unwrap();
    let parts = parsed.attachments().filter(|part| {
        part.attachment_name()
            .is_some_and(|name| name.ends_with(".json"))
    });
    let documents: Vec<Value> = parts
        .map(|part| serde_json::from_slice(part.contents()).unwrap())
        .collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/specs/xarf-v4");
    if folder.is_dir() {
        let mut compiler = boon::Compiler::new();
        compiler.enable_format_assertions();
        for file in [folder.clone(), folder.join("types")]
            .iter()
            .flat_map(|folder| fs::read_dir(folder).unwrap())
        {
            let path = file.unwrap().path();
            if path.extension().is_some_and(|ending| ending == "json") {
                let url = format!(
                    "https://xarf.org/schemas/v4/{}",
                    path.strip_prefix(&folder).unwrap().display()
                );
                compiler
                    .add_resource(
                        &url,
                        serde_json::from_slice(&fs::read(path).unwrap()).unwrap(),
                    )
                    .unwrap();
            }
        }
        let mut schemas = boon::Schemas::new();
        let master = compiler
            .compile(
                "https://xarf.org/schemas/v4/xarf-v4-master.json",
                &mut schemas,
            )
            .unwrap();
        assert!(
            schemas
                .validate(&json!({"xarf_version": "4.2.0"}), master)
                .is_err()
        );
        for document in &documents {
            assert_eq!(
                schemas
                    .validate(document, master)
                    .map_err(|error| format!("{error:#}")),
                Ok(())
            );
        }
    }
    documents
}

/// The events that arfdesk reads from a mail, each as "category source port time urls".
fn events_in(home: &Home, mail: &str) -> Vec<String> {
    home.write("written.eml", mail);
    home.run("check written.eml").is(0, "");
    let shown = ran(home
        .command("show written.eml --format json")
        .env("XDG_CONFIG_HOME", home.path("none")))
    .json()
    .remove(0);
    let line = |event: &Value| {
        [
            "category",
            "source_ip",
            "source_port",
            "arrival_date",
            "reported_uris",
        ]
        .map(|key| event[key].to_string().replace('"', ""))
        .join(" ")
    };
    shown["events"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

#[test]
fn every_category_is_read_back_to_the_same_events() {
    let home = desk(&Server::start(Script::default()));
    const TIME: &str = "2026-03-03T09:14:00Z";
    const URL: &str = "https://a.sites.example/login?x=1";
    let compose = |arguments: String| {
        home.run(&format!(
            "compose --to abuse@cloud.example --time {TIME} {arguments}"
        ))
        .is(0, "")
        .out
    };
    for (category, documents) in [
        ("phishing", 1),
        ("malware", 1),
        ("copyright", 1),
        ("fraud", 0),
        ("trademark", 0),
    ] {
        let mail = compose(format!("--category {category} --url {URL}"));
        assert_eq!(xarf_in(&mail).len(), documents, "{category}");
        assert_eq!(
            events_in(&home, &mail),
            [format!("{category} null null {TIME} [{URL}]")]
        );
        assert!(!words_of(&mail).contains(URL));
    }
    for category in [
        "spam",
        "botnet",
        "scan",
        "login-attack",
        "web-attack",
        "ddos",
        "vulnerable",
        "compromised",
        "blocklist",
    ] {
        let mail = compose(format!("--category {category} --source-ip 203.0.113.9"));
        assert!(xarf_in(&mail).is_empty(), "a port was invented");
        assert_eq!(
            events_in(&home, &mail),
            [format!("{category} 203.0.113.9 null {TIME} []")]
        );
    }
    let mail = compose(format!(
        "--category phishing --source-ip 203.0.113.9 --url {URL} --url hxxp://b[.]example/"
    ));
    assert_eq!(xarf_in(&mail).len(), 2);
    assert_eq!(
        events_in(&home, &mail),
        [URL, "http://b.example/"].map(|url| format!("phishing 203.0.113.9 null {TIME} [{url}]"))
    );
}

#[test]
fn a_log_gives_each_desk_its_own_lines_without_our_users() {
    let home = desk(&Server::start(Script::default()));
    let compose = |more: &str| {
        home.run(&format!(
            "compose --category login-attack --log auth.log --to abuse@transit.example {more}"
        ))
    };
    compose("--zone UTC").is(2, "198.51.100.7, 203.0.113.9");
    compose("--source-ip 198.51.100.7").is(2, "--zone");
    compose("--source-ip 198.51.100.8 --zone UTC").is(2, "no line of the log accuses");
    let mail = compose("--source-ip 198.51.100.7 --zone +01:00")
        .is(0, "")
        .out;
    let everything = format!("{}{:?}", words_of(&mail), xarf_in(&mail));
    for secret in ["jsmith", "mwong", " gate ", "203.0.113.9", "192.0.2.200"] {
        assert!(!everything.contains(secret), "{secret} in {everything}");
    }
    assert_eq!(words_of(&mail).matches("Failed password").count(), 2);
    let event = events_in(&home, &mail).remove(0);
    assert!(
        event.starts_with("login-attack 198.51.100.7 40190 ")
            && event.ends_with("-03-03T08:14:09Z []"),
        "{event}"
    );

    home.write("firewall.log", "2026-03-03T09:14:01+00:00 gate kernel: [UFW BLOCK] IN=eth0 SRC=203.0.113.9 DST=192.0.2.130 PROTO=UDP SPT=4000 DPT=53\n");
    for category in ["scan", "ddos"] {
        let mail = home
            .run(&format!(
                "compose --category {category} --log firewall.log --to abuse@cloud.example"
            ))
            .is(0, "")
            .out;
        assert_eq!(xarf_in(&mail)[0]["protocol"], "udp");
        assert_eq!(
            events_in(&home, &mail),
            [format!(
                "{category} 203.0.113.9 4000 2026-03-03T09:14:01Z []"
            )]
        );
    }
}

#[test]
fn an_original_that_is_no_mail_is_refused() {
    let home = desk(&Server::start(Script::default()));
    home.write("url.txt", "https://a.sites.example/login\n");
    for original in ["url.txt", "auth.log", "https://a.sites.example/login"] {
        assert_eq!(
            home.run(&format!(
                "compose --type fraud --original {original} --to a@b.example"
            ))
            .is(2, "--url")
            .out,
            ""
        );
    }
}

#[test]
fn a_spam_goes_as_xarf_on_request_if_its_port_is_known() {
    let home = desk(&Server::start(Script::default()));
    let compose =
        |more: &str| home.run(&format!("compose --type abuse --original spam.eml {more}"));
    assert!(
        xarf_in(
            &compose("--to a@b.example --as xarf")
                .is(0, "XARF requires Source-Port")
                .out
        )
        .is_empty()
    );
    home.write(
        "spam.eml",
        SPAM.replace("[192.0.2.17]", "[192.0.2.17]:4711"),
    );
    let as_arf = compose("--to a@b.example").is(0, "").out;
    assert!(xarf_in(&as_arf).is_empty());
    let without_links = |mail: &str| {
        events_in(&home, mail)
            .remove(0)
            .split('[')
            .next()
            .unwrap()
            .to_owned()
    };
    for more in [
        "--to a@b.example --as xarf",
        "--to abuse@isp.example",
        "--to abuse@isp.example --redact",
    ] {
        let mail = compose(more).is(0, "").out;
        let document = xarf_in(&mail).remove(0);
        assert_eq!(without_links(&mail), without_links(&as_arf));
        assert_eq!(
            document["smtp_to"].as_str().unwrap().starts_with("alice"),
            !more.contains("redact")
        );
    }
}

fn paste(text: &str) -> String {
    format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r"))
}

#[test]
fn a_pasted_log_and_a_url_are_each_reported_in_five_keys() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver("1", REPORT);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .compose()
        .shows("Compose: abuse")
        .press(&paste(SSH_LOG));
    console
        .shows("Compose 1 of 2: login-attack report")
        .shows("name no zone")
        .enter()
        .enter();
    console.shows("a login from there has succeeded").send();
    wait_until("both reports arrive", || server.mail().len() == 2);
    for (mail, (desk, own, other)) in server.mail().iter().zip([
        ("transit", "198.51.100.7", "203.0.113.9"),
        ("cloud", "203.0.113.9", "198.51.100.7"),
    ]) {
        assert_eq!(mail.to, [format!("abuse@{desk}.example")]);
        assert!(words_of(&mail.text).contains(own) && !words_of(&mail.text).contains(other));
    }

    console
        .shows("Last chance")
        .compose()
        .shows("Compose: abuse")
        .press(&paste("https://a.sites.example/login"));
    console
        .shows("Compose: phishing report")
        .enter()
        .enter()
        .send();
    wait_until("the report arrives", || server.mail().len() == 3);
    assert_eq!(server.mail()[2].to, ["abuse@cloud.example"]);
    assert_eq!(
        xarf_in(&server.mail()[2].text)[0]["url"],
        "https://a.sites.example/login"
    );
}

#[test]
fn one_key_passes_on_what_is_not_ours_without_the_complainant() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver(
        "ours",
        &REPORT
            .replace("192.0.2.17", "192.0.2.130")
            .replace("09:14:00", "09:00:00"),
    );
    home.deliver("theirs", &REPORT.replace("192.0.2.17", "198.51.100.7"));
    let mut console = home.console("Maildir");
    console
        .shows("2 reports")
        .press("\x10")
        .shows("abuse@transit.example")
        .review()
        .send();
    wait_until("the mail arrives", || server.mail().len() == 1);
    let mail = server.mail().remove(0);
    assert_eq!(mail.to, ["abuse@transit.example"]);
    assert!(words_of(&mail.text).contains("not ours") && !mail.text.contains("alice.wong"));
    console
        .shows("Sent to")
        .down()
        .press("\x10")
        .shows("it is ours, or no complaint");
}

#[test]
fn logs_of_other_programs_accuse_the_attacker_and_name_none_of_our_people() {
    let home = desk(&Server::start(Script::default()));
    let compose =
        "compose --category login-attack --zone UTC --to abuse@transit.example --log one.log";
    for line in [
        "Mar 02 10:00:02 auth-worker(12): Info: sql(secret,198.51.100.7,<abc>): Password mismatch (given password: my secret)",
        "2026-03-02 10:00:02 login authenticator failed for ([203.0.113.44]) [198.51.100.7]:41001: 535 (set_id=secret)",
        "Mar  2 10:00:02 secret postfix/smtpd[1]: warning: unknown[198.51.100.7]: SASL LOGIN authentication failed: x, sasl_username=secret",
        "Mon 2026-03-02 10:00:02 CET secret sshd[1]: Invalid user Anna Secret from 198.51.100.7 port 40002",
        "2026/03/02 10:00:02 [error] 12#12: *6 open() \"/home/secret/www/.env\" failed, client: 198.51.100.7",
        "2026-03-02 10:00:02,123 fail2ban.actions [812]: NOTICE [sshd] Ban 198.51.100.7\n\
         2026-03-02 10:00:03,123 fail2ban.filter [812]: INFO [sshd] Ignore 203.0.113.44 by ip\n\
         2026-03-02 11:00:02,123 fail2ban.actions [812]: NOTICE [sshd] Unban 198.51.100.7",
        "198.51.100.7 - - [02/Mar/2026:10:00:02 +0000] \"GET /~secret/.env HTTP/1.1\" 404 12\n\
         203.0.113.44 - - [02/Mar/2026:10:00:05 +0000] \"GET /index.html HTTP/1.1\" 200 1200",
    ] {
        home.write("one.log", line);
        let words = words_of(&home.run(compose).out);
        assert!(
            words.contains("198.51.100.7") && words.contains(":00:02"),
            "{words}"
        );
        for wrong in ["secret", "203.0.113.44", "11:00"] {
            assert!(!words.to_lowercase().contains(wrong), "{wrong} in {words}");
        }
    }
}

#[test]
fn a_phishing_link_goes_without_its_victims_address() {
    let home = desk(&Server::start(Script::default()));
    let mail = home.run("compose --category phishing --url http://[2001:db8::7]/a?email=jdoe@desk.example --to abuse@cloud.example").out;
    let document = xarf_in(&mail).remove(0);
    assert_eq!(
        document["url"],
        "http://[2001:db8::7]/a?email=user@withheld.invalid"
    );
    assert_eq!(document["source_identifier"], "2001:db8::7");
    assert!(!words_of(&mail).contains("jdoe"));
}
