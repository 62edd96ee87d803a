//! The suggestions that rest on the original's DKIM signatures.

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use mail_auth::{
    common::{
        crypto::{Ed25519Key, SigningKey},
        headers::HeaderWriter,
    },
    dkim::DkimSigner,
};

use super::setup::{dns, home};
use crate::support::{
    SPAM,
    lookup::{SILENCE, Server},
};

const KEY_NAME: &str = "s._domainkey.shop.example.";
const BOTH_SUGGESTIONS: [&str; 2] = ["fbl@shop.example", "abuse@shop.example"];

fn new_key() -> Ed25519Key {
    Ed25519Key::from_pkcs8_der(&Ed25519Key::generate_pkcs8().unwrap()).unwrap()
}

fn key_record(key: &Ed25519Key) -> String {
    format!(
        "v=DKIM1; k=ed25519; p={}",
        STANDARD.encode(key.public_key())
    )
}

/// A spam with a CFBL-Address, from an address that the contacts table lacks.
fn message() -> String {
    let spam = SPAM.replace("192.0.2.17", "203.0.113.9");
    format!("CFBL-Address: fbl@shop.example; report=arf\n{spam}").replace('\n', "\r\n")
}

fn signed(message: &str, key: Ed25519Key, domain: &str) -> String {
    let signature = DkimSigner::from_key(key)
        .domain(domain)
        .selector("s")
        .headers(["From", "CFBL-Address"])
        .sign(message.as_bytes())
        .unwrap();
    signature.to_header() + message
}

/// mail-auth signs only with times counted from now, so this signature is put together here, with
/// the simple canonicalization (RFC 6376 §3.7).
fn signed_until(message: &str, key: &Ed25519Key, expiry: &str) -> String {
    let (_, body) = message.split_once("\r\n\r\n").unwrap();
    let body_hash = STANDARD.encode(ring::digest::digest(&ring::digest::SHA256, body.as_bytes()));
    let expiry = expiry.parse::<Timestamp>().unwrap().as_second();
    let field = format!(
        "DKIM-Signature: v=1; a=ed25519-sha256; c=simple/simple; d=shop.example; s=s; \
         h=CFBL-Address:From; t={}; x={expiry}; bh={body_hash}; b=",
        expiry - 3600
    );
    let covered = format!(
        "CFBL-Address: fbl@shop.example; report=arf\r\nFrom: Shop <news@shop.example>\r\n{field}"
    );
    let signature = STANDARD.encode(key.sign(covered.as_bytes()).unwrap());
    format!("{field}{signature}\r\n{message}")
}

#[test]
fn a_cfbl_address_counts_only_under_a_valid_signature() {
    let key = new_key();
    let dns = dns(&[(KEY_NAME, &key_record(&key))]);
    let http = Server::http(&[]);
    let home = home(&dns, &http, 30);
    let signed = signed(&message(), key, "shop.example");
    home.write("signed.eml", signed.replace('\r', ""));
    assert_eq!(
        home.run("contact signed.eml --format json")
            .column("address"),
        BOTH_SUGGESTIONS
    );
    home.write("forged.eml", signed.replace("fbl@", "spy@"));
    home.run("contact forged.eml")
        .is(1, "CFBL-Address spy@shop.example is not used");
    assert_eq!(http.asked(), ["/ip/203.0.113.9"]);
}

#[test]
fn a_silent_key_costs_only_its_own_signature() {
    let key = new_key();
    let dns = dns(&[
        (KEY_NAME, &key_record(&key)),
        ("s._domainkey.mute.example.", SILENCE),
    ]);
    let home = home(&dns, &Server::http(&[]), 3);
    let by_shop = signed(&message(), key, "shop.example");
    home.write("signed.eml", signed(&by_shop, new_key(), "mute.example"));
    let found = home
        .run("contact signed.eml --format json")
        .is(0, "got no answer for mute.example");
    assert_eq!(found.column("address"), BOTH_SUGGESTIONS);
}

#[test]
fn expiry_is_judged_at_the_time_of_arrival() {
    let key = new_key();
    let dns = dns(&[(KEY_NAME, &key_record(&key))]);
    let home = home(&dns, &Server::http(&[]), 30);
    // The message arrived at 08:51.
    home.write(
        "in-time.eml",
        signed_until(&message(), &key, "2026-03-03T08:52:00Z"),
    );
    home.write(
        "late.eml",
        signed_until(&message(), &key, "2026-03-03T08:50:00Z"),
    );
    assert_eq!(
        home.run("contact in-time.eml --format json")
            .column("address"),
        BOTH_SUGGESTIONS
    );
    home.run("contact late.eml")
        .is(1, "CFBL-Address fbl@shop.example is not used");
}
