//! `arfdesk contact` against DNS and RDAP servers on loopback.

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_auth::{
    common::{crypto::Ed25519Key, headers::HeaderWriter},
    dkim::DkimSigner,
};

use crate::support::{Home, SPAM, lookup::Server};

const NETWORK: &str = r#"{"entities": [{"roles": ["registrant"], "vcardArray": ["vcard", [["email", {}, "text", "owner@isp.example"]]],
    "entities": [{"roles": ["abuse"], "vcardArray": ["vcard", [["fn", {}, "text", "Desk"], ["email", {}, "text", "rdap@isp.example"]]]}]}]}"#;
const PAGES: &[(&str, &str, &str)] = &[
    ("/ip/192.0.2.17", "302 Found\r\nLocation: /moved", ""),
    ("/moved", "200 OK", NETWORK),
];

fn home(dns: &Server, http: &Server, seconds: u8) -> Home {
    let home = Home::new();
    home.write("contacts.csv", "contact,networks,domains,types\nwide@isp.example,192.0.2.0/24,,\nphish@cert.example,,,fraud\nnarrow@isp.example,192.0.2.16/28,,\n");
    let lookup = format!(
        "resolver = \"127.0.0.1:{}\"\nrdap_base = \"http://127.0.0.1:{}\"\nabusix_zone = \"zone.example\"",
        dns.port, http.port
    );
    home.configure(&format!(
        "[desk]\ncontacts = \"~/contacts.csv\"\n[lookup]\n{lookup}\ntimeout_seconds = {seconds}"
    ));
    home
}

#[test]
fn the_table_comes_first_then_dns_then_rdap_and_answers_are_cached() {
    let dns = Server::dns(Some(vec![(
        "17.2.0.192.zone.example.".into(),
        "dns@isp.example,not an address".into(),
    )]));
    let (http, expected) = (
        Server::http(PAGES),
        [
            "narrow@isp.example",
            "wide@isp.example",
            "dns@isp.example",
            "rdap@isp.example",
        ],
    );
    let home = home(&dns, &http, 30);
    assert_eq!(
        home.run("contact spam.eml --offline --type fraud --format json")
            .column("address"),
        [expected[0], expected[1], "phish@cert.example"]
    );
    assert!(dns.asked().is_empty() && http.asked().is_empty());
    for subject in ["192.0.2.17", "spam.eml"] {
        assert_eq!(
            home.run(&format!("contact {subject} --format json"))
                .column("address"),
            expected
        );
        assert_eq!(http.asked(), ["/ip/192.0.2.17", "/moved"]);
    }
}

#[test]
fn a_time_out_is_not_no_contact_and_a_private_address_is_never_asked_about() {
    let (silent, empty, http) = (
        Server::dns(None),
        Server::dns(Some(Vec::new())),
        Server::http(PAGES),
    );
    home(&silent, &http, 1)
        .run("contact 10.1.2.3")
        .is(1, "private address");
    assert!(silent.asked().is_empty() && http.asked().is_empty());
    home(&silent, &http, 1)
        .run("contact 203.0.113.9")
        .is(75, "got no answer");
    home(&empty, &http, 30)
        .run("contact 2001:db8::1")
        .is(1, "no contact was found");
    assert_eq!(
        empty.asked()[0],
        format!("1.{}8.b.d.0.1.0.0.2.zone.example.", "0.".repeat(23))
    );
}

#[test]
fn a_cfbl_address_counts_only_under_a_valid_signature() {
    let key = Ed25519Key::from_pkcs8_der(&Ed25519Key::generate_pkcs8().unwrap()).unwrap();
    let record = (
        "s._domainkey.shop.example.".into(),
        format!(
            "v=DKIM1; k=ed25519; p={}",
            STANDARD.encode(key.public_key())
        ),
    );
    let (dns, http) = (Server::dns(Some(vec![record])), Server::http(&[]));
    let message = format!(
        "CFBL-Address: fbl@shop.example; report=arf\n{}",
        SPAM.replace("192.0.2.17", "203.0.113.9")
    )
    .replace('\n', "\r\n");
    let signature = DkimSigner::from_key(key)
        .domain("shop.example")
        .selector("s")
        .headers(["From", "CFBL-Address"])
        .sign(message.as_bytes())
        .unwrap();
    let (home, signed) = (home(&dns, &http, 30), signature.to_header() + &message);
    home.write("signed.eml", signed.replace('\r', ""));
    assert_eq!(
        home.run("contact signed.eml --format json")
            .column("address"),
        ["fbl@shop.example", "abuse@shop.example"]
    );
    home.write("forged.eml", signed.replace("fbl@", "spy@"));
    home.run("contact forged.eml")
        .is(1, "CFBL-Address spy@shop.example is not used");
    assert_eq!(http.asked(), ["/ip/203.0.113.9"]);
}
