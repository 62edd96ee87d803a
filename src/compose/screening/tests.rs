use std::{collections::HashSet, net::IpAddr};

use super::{
    Audience, Concealer, addresses_in,
    links::{self, Ids},
    personal::{self, Kind},
};
use crate::report::{
    Report,
    content::Content,
    mime::Entity,
    samples::{REPORT, edited, read},
};

fn with_concealer<T>(report: &Report, work: impl FnOnce(&Concealer) -> T) -> T {
    let own_sources = HashSet::from_iter(report.facts.source_ip);
    let audience = Audience {
        own_sources: &own_sources,
        has_host: &|host| host.ends_with("shop.example"),
        had_address: &|_, _| false,
        keeps_opaque_ids: false,
    };
    work(&Concealer::new(
        report,
        audience,
        b"a key that is long enough",
    ))
}

/// The header and the text of the first sample.
fn sample_of(mail: &str) -> String {
    let report = read(mail);
    let event = &report.events[0];
    let original = event.original.as_ref().unwrap();
    let sample = with_concealer(&report, |concealer| {
        concealer.sample(original, event, &str::to_owned)
    });
    let mail = Entity::parse(sample.bytes.into(), &mut Default::default());
    format!(
        "{}{}",
        String::from_utf8_lossy(mail.raw_header()),
        Content::of(&mail).text
    )
}

#[test]
fn a_link_keeps_only_its_words_unless_ids_are_wanted() {
    let hash = "0cc175b9c0f1b6a831c399e269772661";
    let link = format!(
        "https://t.example/sale-2026/8f3a91/{hash}/ZHZvcmFrNzdAaXNwLmV4YW1wbGU?u=77&name=Jo&utm_source=news#x9k"
    );
    let cases = [
        (
            Ids::Removed,
            "removed/removed/removed?u=removed&name=removed&utm_source=news#removed".to_owned(),
        ),
        (
            Ids::Kept,
            "8f3a91/removed/removed?u=77&name=removed&utm_source=news#x9k".to_owned(),
        ),
        (
            Ids::KeptInPath,
            format!("8f3a91/{hash}/removed?u=77&name=removed&utm_source=news#x9k"),
        ),
    ];
    for (ids, rest) in cases {
        assert_eq!(
            links::without_values(&link, ids),
            format!("https://t.example/sale-2026/{rest}")
        );
    }
    assert_eq!(
        links::without_values("See t[.]example/u/8f3a91 now", Ids::Removed),
        "See t[.]example/u/removed now"
    );
}

#[test]
fn phones_streets_and_names_are_found_and_times_and_addresses_are_not() {
    let text = "Dear Janet Boothroyd,\ncall 070-174 06 15 or +44 113 496 0123\nStorgatan 4, Umeå\n12 Elm Road\n\
                Dec 05 192.0.2.1 at 00:02:50 +0000 on 02.03.2026 10:00\n\nRegards,\nAnn Lee";
    assert_eq!(personal::texts_of(Kind::Greeted, text), ["Janet Boothroyd"]);
    assert_eq!(
        personal::texts_of(Kind::Phone, text),
        ["070-174 06 15", "+44 113 496 0123"]
    );
    assert_eq!(
        personal::texts_of(Kind::Street, text),
        ["Storgatan 4, Umeå", "12 Elm Road"]
    );
    assert_eq!(personal::texts_of(Kind::Signer, text), ["Ann Lee"]);
    assert!(personal::texts_of(Kind::Greeted, "Dear Valued Customer,").is_empty());
}

#[test]
fn a_log_line_keeps_only_the_customers_side() {
    let report = read(REPORT);
    let event = &report.events[0];
    let ip = event.source_ip.unwrap();
    let cases = [
        (
            format!(
                "Mar  2 10:00:00 vault sshd[7]: Failed password for jsmith from {ip} port 4011"
            ),
            format!(
                "Mar  2 10:00:00 [withheld] sshd[7]: Failed password for [withheld] from {ip} port 4011"
            ),
        ),
        (
            format!(
                "www.bakery.example {ip} - - [02/Mar/2026:10:00:00 +0000] \"POST /wp-login.php\" 203.0.113.9"
            ),
            format!(
                "withheld.invalid {ip} - - [02/Mar/2026:10:00:00 +0000] \"POST /wp-login.php\" [withheld]"
            ),
        ),
    ];
    for (line, expected) in cases {
        assert_eq!(
            with_concealer(&report, |concealer| concealer.log_line(&line, event)),
            expected
        );
    }
    let line = format!(
        "RCPT from out.other.example[{ip}]: from=<news@list.example> to=<info@firm.example>"
    );
    let shown = with_concealer(&report, |concealer| concealer.log_line(&line, event));
    assert!(
        shown.contains("out.other.example") && shown.contains("<news@list.example>"),
        "{shown}"
    );
    assert!(
        !shown.contains("info") && !shown.contains("firm"),
        "{shown}"
    );
}

#[test]
fn only_the_reporting_providers_domain_stays_and_not_in_a_trap_report() {
    assert!(sample_of(REPORT).contains("@mail.example"));
    let elsewhere = REPORT.replace("wong@mail.example", "wong@family.example");
    assert!(!sample_of(&elsewhere).contains("family"));
    assert!(
        sample_of(&REPORT.replace("wong@mail.example", "wong@gmail.com")).contains("@gmail.com")
    );
    let trap = edited(
        REPORT,
        &[(
            "Feedback-Type: abuse",
            "Feedback-Type: abuse\nX-Source: spamtrap",
        )],
    );
    assert!(!sample_of(&trap).contains("mail.example"));
}

#[test]
fn a_file_is_replaced_by_its_type_size_and_hash() {
    let mail = "From: a@isp.example\nTo: abuse@desk.example\nSubject: Fwd: spam\nContent-Type: message/rfc822\n\n\
                From: news@shop.example\nTo: a@isp.example\nSubject: Bill\nContent-Type: multipart/mixed; boundary=b\n\n\
                --b\n\nPay.\n--b\nContent-Type: text/html; name=Jo.html\n\nabc\n--b--\n";
    let sample = sample_of(mail);
    let hash = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert!(
        sample.contains("Pay.") && sample.contains("text/html, 3 bytes"),
        "{sample}"
    );
    assert!(
        sample.contains(hash) && !sample.contains("Jo.html"),
        "{sample}"
    );
}

#[test]
fn what_follows_a_pasted_mail_may_be_the_complainants_and_stays_out() {
    let spam = "Received: from out.shop.example ([192.0.2.9]) by mx.isp.example; Mon, 2 Mar 2026 10:00:00 +0000\n\
                From: news@shop.example\nTo: a@isp.example\nSubject: Sale\n";
    let cover =
        "From: a@isp.example\nTo: abuse@desk.example\nSubject: Fwd: spam\n\nStop this spam.\n\n";
    let by_hand = sample_of(&format!(
        "{cover}{spam}Mobile: 5551\n\nI am on my farm in Upland.\n"
    ));
    assert!(by_hand.contains("Subject: Sale"), "{by_hand}");
    assert!(
        !by_hand.contains("5551") && !by_hand.contains("Upland"),
        "{by_hand}"
    );

    let divider = "---------- Forwarded message ---------";
    let forwarded = sample_of(&format!(
        "{cover}{divider}\n{spam}\nBuy now\n\n-- \nUpland Farm\n"
    ));
    assert!(
        forwarded.contains("Buy now") && !forwarded.contains("Upland"),
        "{forwarded}"
    );
}

#[test]
fn addresses_are_found_in_the_notations_of_logs() {
    let line = "SRC=192.0.2.1 192.0.2.2.443 > out:192.0.2.3/80 [2001:db8::4]:22 src:2001:db8::5.";
    let found: Vec<_> = addresses_in(line).iter().map(IpAddr::to_string).collect();
    for expected in [
        "192.0.2.1",
        "192.0.2.2",
        "192.0.2.3",
        "2001:db8::4",
        "2001:db8::5",
    ] {
        assert!(found.iter().any(|ip| ip == expected), "{expected}");
    }
}

#[test]
fn a_secret_is_hidden_however_closely_it_follows_something_else() {
    let report = read(REPORT.replace("wong@mail.example", "wong@family.example"));
    let event = &report.events[0];
    let ip = event.source_ip.unwrap();
    with_concealer(&report, |concealer| {
        assert_eq!(
            concealer.value("family.example family.example,mx.family.example", event),
            "withheld.invalid withheld.invalid,withheld.invalid"
        );
        assert_eq!(
            concealer.log_line(
                &format!("DROP {ip}:4011 as {ip}:4011:203.0.113.9:22"),
                event
            ),
            format!("DROP {ip}:4011 as [withheld]")
        );
    });
}

#[test]
fn a_log_line_loses_the_reporters_own_names_and_the_recipient_in_a_bounce_address() {
    let report = read(REPORT);
    let event = &report.events[0];
    for (line, expected) in [
        (
            "TargetUserName=jdoe TargetDomainName=CORP LogonType=3",
            "TargetUserName=[withheld] TargetDomainName=[withheld] LogonType=3",
        ),
        (
            "duser=jdoe usrName=jdoe suser=root",
            "duser=[withheld] usrName=[withheld] suser=root",
        ),
        (
            r#"<Data Name="TargetUserName">jdoe</Data>"#,
            r#"<Data Name="TargetUserName">[withheld]</Data>"#,
        ),
        (
            r"Lockout of CORP\jdoe after 5 tries",
            "Lockout of [withheld] after 5 tries",
        ),
        (
            r#""GET /..\boot" "\x16\x03""#,
            r#""GET /..\boot" "\x16\x03""#,
        ),
        (
            "Mar 02 2026 13:58:09 fw-east : %ASA-4-106023: Deny",
            "Mar 02 2026 13:58:09 [withheld] : %ASA-4-106023: Deny",
        ),
        (
            r#"policyname="Guard Ward 3" proto=6"#,
            "policyname=[withheld] proto=6",
        ),
        (
            r#"from "Front Desk" <sip:100@"#,
            r#"from "[withheld]" <sip:[withheld]@"#,
        ),
        (
            "MAIL FROM:<b-7-info=trap.example@list.example>",
            "MAIL FROM:<withheld@list.example>",
        ),
    ] {
        let shown = with_concealer(&report, |concealer| concealer.log_line(line, event));
        assert_eq!(shown, expected);
    }
    let fields = "Account Name: jdoe Account Domain: CORP";
    let shown = with_concealer(&report, |concealer| concealer.log_line(fields, event));
    assert!(
        !shown.contains("jdoe") && !shown.contains("CORP"),
        "{shown}"
    );
}

#[test]
fn what_a_signature_tells_of_the_complainant_is_hidden_elsewhere_too() {
    let report = read(
        "From: Ann Lee <ann@varnold-co.example>\nTo: abuse@desk.example\nSubject: Spam from 192.0.2.9\n\n\
         Stop this spam from 192.0.2.9.\n\nAnn Lee, Varnold Tools\n4 Mill Lane, Eskby\n+44 113 496 0123\n\n\
         This mail is for its addressee alone.\n",
    );
    let event = &report.events[0];
    with_concealer(&report, |concealer| {
        assert_eq!(
            concealer.value("Tools for Varnold in Eskby", event),
            "Tools for [withheld] in [withheld]"
        );
        assert_eq!(
            concealer.value("http://shop.example/?m=01134960123&page=4960124", event),
            "http://shop.example/?m=[withheld]&page=4960124"
        );
    });
}

#[test]
fn a_signature_below_a_pasted_mail_is_found() {
    let sample = sample_of(
        "From: Ann Lee <ann@isp.example>\nTo: abuse@desk.example\nSubject: Spam\n\nStop this spam.\n\n\
         Received: from out.shop.example ([192.0.2.9]) by mx.isp.example; Mon, 2 Mar 2026 10:00:00 +0000\n\
         From: news@shop.example\nTo: ann@isp.example\nSubject: Sale in Eskby\n\nYours,\nAnn Lee\n4 Mill Lane, Eskby\n",
    );
    assert!(sample.contains("Sale in [withheld]"), "{sample}");
}

#[test]
fn a_firms_name_is_hidden_in_a_log_and_stays_in_the_path_to_take_down() {
    let report = read(
        "From: soc@bank-westholm.example\nTo: abuse@desk.example\nSubject: Phishing on 192.0.2.9\n\n\
         Remove the phishing page http://shop.example/westholm/ on 192.0.2.9.\n",
    );
    let event = &report.events[0];
    with_concealer(&report, |concealer| {
        assert_eq!(
            concealer.log_line("via be_westholm/app", event),
            "via be[withheld]/app"
        );
        assert_eq!(
            concealer.url("http://shop.example/westholm/?b=westholm", event),
            "http://shop.example/westholm/?b=[withheld]"
        );
    });
}
