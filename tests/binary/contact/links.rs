//! For fraud, the hosts of the links and their registrars.

use super::setup::{NETWORK, config, dns, home};
use crate::support::{
    SPAM,
    lookup::{Page, Server},
};

const DOMAIN: &str = r#"{"entities": [{"roles": ["registrar"], "entities": [{"roles": ["abuse"],
    "vcardArray": ["vcard", [["email", {}, "text", "abuse@registrar.example"]]]}]}]}"#;
const PAGES: &[Page] = &[
    ("/ip/198.51.100.7", "200 OK", NETWORK),
    ("/domain/evil.example", "200 OK", DOMAIN),
];
const HOST: (&str, &str) = ("login.evil.example.", "198.51.100.7");

fn phish(links: &str) -> String {
    SPAM.replace("https://shop.example/sale", links)
}

fn has_asked_about_link(dns: &Server) -> bool {
    dns.asked().iter().any(|name| name.contains("evil"))
}

#[test]
fn fraud_also_suggests_the_host_and_the_registrar_and_fetches_nothing() {
    let dns = dns(&[HOST]);
    let http = Server::http(PAGES);
    let site = Server::http(&[]);
    let home = home(&dns, &http, 30);
    let links = format!(
        "https://bank.example@login.evil.example/a http://127.0.0.1:{}/b",
        site.port
    );
    home.write("phish.eml", phish(&links));

    home.run("contact phish.eml").is(0, "narrow@isp.example");
    assert!(!has_asked_about_link(&dns));

    let found = home
        .run("contact phish.eml --type fraud --format json")
        .is(0, "127.0.0.1 is a private address");
    assert_eq!(
        found.column("address")[3..],
        ["rdap@isp.example", "abuse@registrar.example"]
    );
    assert_eq!(found.column("source")[3..], ["link-host", "registrar"]);
    assert!(found.column("reason")[3].contains("login[.]evil[.]example (198.51.100.7)"));
    assert_eq!(
        http.asked(),
        ["/ip/192.0.2.17", "/ip/198.51.100.7", "/domain/evil.example"]
    );
    assert!(site.asked().is_empty());
}

#[test]
fn hosts_past_the_limit_are_counted() {
    let home = home(&dns(&[]), &Server::http(&[]), 30);
    let links: Vec<_> = (1..=5)
        .map(|n| format!("https://h{n}.evil.example/"))
        .collect();
    home.write("phish.eml", phish(&links.join(" ")));
    home.run("contact phish.eml --type fraud")
        .is(0, "h3[.]evil[.]example has no address")
        .is(0, "Not looked up: 2 further hosts");
}

#[test]
fn the_form_asks_about_links_only_on_the_look_up_key() {
    let dns = dns(&[HOST]);
    let http = Server::http(PAGES);
    let home = home(&dns, &http, 30);
    home.configure(&(config(&dns, &http, 30) + "automatic = true"));
    home.write("spam.eml", phish("https://login.evil.example/a"));

    let mut console = home.console("Maildir");
    console.shows("0 reports").compose_about("spam.eml");
    console
        .next_feedback_type()
        .shows("Ctrl-L asks about links");
    assert!(!has_asked_about_link(&dns));
    console
        .look_recipients_up()
        .shows("abuse@registrar.example");
    assert!(has_asked_about_link(&dns));
}
