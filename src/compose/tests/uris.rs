//! Reported-URI is a valid URI, whatever the link in the original was.

use super::support::{draft, set_field, try_build};
use crate::{
    compose::Error,
    report::samples::{SPAM, read},
};

fn reported_uri(typed: &str) -> Result<String, Error> {
    let mut draft = draft(SPAM);
    set_field(&mut draft, "Reported-URI", typed);
    let composed = try_build(&draft)?;
    let report = read(composed.bytes);
    Ok(report.fields.get("Reported-URI").unwrap().to_owned())
}

#[test]
fn what_a_uri_may_not_hold_is_percent_encoded() {
    for (typed, expected) in [
        ("http://a.example/{id}|x", "http://a.example/%7Bid%7D%7Cx"),
        (
            "http://a.example/50%/%2F%2",
            "http://a.example/50%25/%2F%252",
        ),
        (
            "http://a.example/?a[0]=\"^\\`",
            "http://a.example/?a%5B0%5D=%22%5E%5C%60",
        ),
        ("http://a.example/#a#b", "http://a.example/#a%23b"),
        (
            "http://a@bank.example@b.example/",
            "http://a%40bank.example@b.example/",
        ),
        (
            "http://bücher.example/ü",
            "http://xn--bcher-kva.example/%C3%BC",
        ),
        (
            "http://[2001:db8::1]:80/a?b=c&d",
            "http://[2001:db8::1]:80/a?b=c&d",
        ),
        (
            "mailto:a@b.example?body=http://c/{",
            "mailto:a@b.example?body=http://c/%7B",
        ),
    ] {
        assert_eq!(reported_uri(typed).unwrap(), expected);
    }
}

#[test]
fn a_host_or_a_port_beyond_repair_is_refused() {
    for typed in ["http://a.example:port/", "http://[host]/"] {
        assert!(matches!(
            reported_uri(typed),
            Err(Error::Value {
                field: "Reported-URI",
                ..
            })
        ));
    }
}
