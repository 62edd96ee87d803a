//! ACNS, IODEF, lists in XML and JSON, spamvertised sites, and damaged XARF.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::tables::{sources, with_body, with_file};
use crate::report::{Category, Format, samples::codes};

const ACNS: &str = "<Infringement><Complainant><Entity>A & B</Entity></Complainant><Source>\
    <TimeStamp>2026-03-02T10:00:00Z</TimeStamp><IP_Address>192.0.2.7</IP_Address><Port>6881</Port>\
    </Source></Infringement>";
const IODEF: &str = "<IODEF-Document><Incident><Assessment><Impact type='recon'/></Assessment>\
    <System category='target'><Node><Address>198.51.100.1</Address></Node></System>\
    <System category='source'><Node><Address>192.0.2.7</Address></Node></System>\
    </Incident></IODEF-Document>";

#[test]
fn acns_is_read_though_malformed_or_escaped() {
    for body in [
        ACNS.to_owned(),
        ACNS.replace('<', "&lt;").replace('>', "&gt;"),
    ] {
        let report = with_body("Notice", "text/plain", &body);
        assert_eq!(sources(&report), ["192.0.2.7"]);
        assert_eq!(report.facts.source_port, Some(6881));
        assert_eq!(report.facts.category, Some(Category::Copyright));
    }
}

#[test]
fn iodef_accuses_only_the_source() {
    let report = with_file("incident.xml", IODEF);
    assert_eq!(sources(&report), ["192.0.2.7"]);
    assert_eq!(report.facts.category, Some(Category::Scan));
}

#[test]
fn hostile_xml_is_refused_with_the_reason() {
    let with_dtd = format!("<!DOCTYPE a [<!ENTITY x SYSTEM 'file:///x'>]>{IODEF}");
    let deep = IODEF.replace("<Incident>", &"<a b='/>'>".repeat(50_000));
    for xml in [with_dtd, deep] {
        let report = with_file("incident.xml", &xml);
        assert!(codes(&report).contains(&"invalid-feed"));
        assert_ne!(report.kind, "IODEF report");
    }
}

#[test]
fn each_record_of_a_list_is_an_event() {
    let one = r#"{"dest_ip":"198.51.100.1","source":{"ip":"192.0.2.7"}}"#;
    let two = r#"{"src_ip":"192.0.2.8"}"#;
    for (name, list) in [
        ("a.json", format!("[{one},{two}]")),
        ("a.jsonl", format!("{one}\n{{\"broken\n{two}")),
        (
            "a.json",
            format!(r#"{{"ip":"203.0.113.1","events":[{one},{two}]}}"#),
        ),
        (
            "a.xml",
            "<l><e ip='192.0.2.7' n='1'/><e ip='192.0.2.8' n='2'/></l>".to_owned(),
        ),
    ] {
        assert_eq!(
            sources(&with_file(name, &list)),
            ["192.0.2.7", "192.0.2.8"],
            "{list}"
        );
    }
}

#[test]
fn each_unsafe_page_keeps_its_own_url() {
    let feed = "<notification_message><url_info url='http://a.example/' ip='192.0.2.7'/>\
                <url_info url='http://b.example/'/></notification_message>";
    let report = with_body("Pages", "text/plain", feed);
    assert_eq!(
        report.facts.reported_uris,
        ["http://a.example/", "http://b.example/"]
    );
    assert_eq!(report.events[0].reported_uris, ["http://a.example/"]);
    assert_eq!(report.events[1].domain(), Some("b.example"));
}

#[test]
fn a_spamvertised_site_is_an_event_beside_the_senders() {
    let body = "Spamvertised web site: http://shop.example/\n\
        http://shop.example/ is 192.0.2.8; Mon, 02 Mar 2026 09:10:00 GMT\n\n[ Offending message ]\n\
        Received: from a.example (a.example [192.0.2.7]) by mx.example.org; 2 Mar 2026 09:00 +0000\n\
        From: a@a.example\nSubject: Lamps\n\nSpamvertised web site: http://innocent.example/";
    let report = with_body(
        "[SpamCop (http://shop.example/) id:1]Lamps",
        "text/plain",
        body,
    );
    assert_eq!(sources(&report), ["192.0.2.7", "192.0.2.8"]);
    assert_eq!(report.events.len(), 2);
    assert!(report.events[1].original.is_none());
}

#[test]
fn damaged_xarf_keeps_its_address_and_url() {
    let json = r#"{"Report":{"ReportType":"Phishing","SourcePort":n/a,"SourceIp":"192.0.2.7",
        "Source":{"URL":"hxxp://a[.]example/"}}}"#;
    for content in [json.to_owned(), STANDARD.encode(json)] {
        let report = with_file("xarf.json", &content);
        assert_eq!(report.format, Format::Xarf);
        assert_eq!(sources(&report), ["192.0.2.7"]);
        assert_eq!(report.facts.reported_uris, ["http://a.example/"]);
        assert!(codes(&report).contains(&"invalid-xarf"));
    }
}
