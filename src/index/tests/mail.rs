//! Mail to fill a folder with, and two customers that it can be about.

use crate::{
    index::owners::{Customer, Owners},
    report::samples::REPORT,
};

pub const ACME_IP: &str = "192.0.2.9";
pub const BOLT_IP: &str = "198.51.100.5";
pub const ACME_CONTACT: &str = "abuse@acme.example";
pub const BOLT_CONTACT: &str = "abuse@bolt.example";

/// An ARF report from a day of February 2026.
pub fn report(day: u8, feedback_type: &str, ip: &str, domain: &str) -> String {
    REPORT
        .replace("Tue, 03 Mar", &format!("{day} Feb"))
        .replace("Type: abuse", &format!("Type: {feedback_type}"))
        .replace("192.0.2.17", ip)
        .replace("shop.example", domain)
}

pub fn about_acme(day: u8) -> String {
    report(day, "abuse", ACME_IP, "acme.example")
}

pub fn about_bolt(day: u8) -> String {
    report(day, "fraud", BOLT_IP, "bolt.example").replace("Last chance", "Your parcel")
}

/// A colleague's mail with these reports attached. It has one event for each.
pub fn bundle(day: u8, reports: &[String]) -> String {
    let mut mail = format!(
        "From: colleague@desk.example\nDate: {day} Feb 2026 12:00:00 +0000\n\
         Subject: Fwd: reports\nMIME-Version: 1.0\n\
         Content-Type: multipart/mixed; boundary=outer\n\n\
         --outer\nContent-Type: text/plain\n\nPlease look into these.\n"
    );
    for report in reports {
        mail.push_str("--outer\nContent-Type: message/rfc822\n\n");
        mail.push_str(report);
    }
    mail + "\n--outer--\n"
}

/// Mail that accuses nobody.
pub fn lunch() -> String {
    "From: a@isp.example\nDate: 1 Feb 2026 00:00 +0000\nSubject: Lunch\n\nHi".into()
}

pub fn acme_and_bolt() -> Owners {
    let customer = |name: &str, ip: &str, contact: &str| Customer {
        name: name.into(),
        networks: vec![format!("{ip}/32").parse().unwrap()],
        contact: Some(contact.into()),
        ..Customer::default()
    };
    let customers = vec![
        customer("Acme", ACME_IP, ACME_CONTACT),
        customer("Bolt", BOLT_IP, BOLT_CONTACT),
    ];
    Owners::new(&Customer::default(), customers, None)
}
