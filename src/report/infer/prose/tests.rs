//! Notices and near misses, each given as a subject and a body.

use super::{labels, roles, sites};
use crate::report::{
    Category, Options, Report,
    explanation::QuotedValue,
    infer::{
        forwards::cover,
        letter::{layout, signs, small_print},
        replies, terms,
        vocabulary::lexicon::assert_well_formed,
    },
    samples::{self, codes},
};

const SSH_LOG: &str =
    "Mar  2 08:30:00 gw sshd[7]: Failed password for root from 192.0.2.7 port 40112 ssh2";

fn mail(subject: &str, body: &str) -> String {
    format!(
        "From: desk@reporter.example\nTo: abuse@host.example\nSubject: {subject}\n\
         Date: Tue, 3 Mar 2026 10:00:00 +0100\n\n{body}\n"
    )
}

fn read(subject: &str, body: &str) -> Report {
    samples::read(mail(subject, body))
}

fn addresses(report: &Report) -> Vec<String> {
    let ips = report.events.iter().filter_map(|event| event.source_ip);
    ips.map(|ip| ip.to_string()).collect()
}

/// The addresses that a report of an attack accuses with these words.
fn accused_by(words: &str) -> Vec<String> {
    let body = format!("{words}\n\nPlease stop this abuse of your network.");
    let report = read("Abuse report: port scan", &body);
    assert!(report.is_complaint(), "{words}");
    addresses(&report)
}

#[test]
fn the_word_lists_are_well_formed() {
    assert_well_formed::<terms::Phrase>(terms::WORDS);
    assert_well_formed::<cover::Phrase>(cover::WORDS);
    assert_well_formed::<labels::Label>(labels::WORDS);
    assert_well_formed::<layout::Mark>(layout::WORDS);
    assert_well_formed::<roles::Cue>(roles::WORDS);
    assert_well_formed::<small_print::Phrase>(small_print::WORDS);
    assert_well_formed::<signs::Sign>(signs::WORDS);
    assert_well_formed::<replies::Cue>(replies::WORDS);
    assert_well_formed::<sites::Cue>(sites::WORDS);
}

#[test]
fn our_own_address_is_not_accused_as_a_victim_or_a_bystander() {
    let options = Options {
        own_networks: vec!["192.0.2.0/24".parse().unwrap()],
        ..Options::default()
    };
    for words in [
        "Your server 192.0.2.10 was attacked by 203.0.113.5.",
        "203.0.113.5 attacked your server 192.0.2.10.",
        "Your host 192.0.2.10 is the victim of a flood from 203.0.113.5.",
        "Ihr Server 192.0.2.10 wurde gestern von 203.0.113.5 angegriffen.",
        "An attack from 203.0.113.5 is targeting your network 192.0.2.0/26.",
        "The scan came from 203.0.113.5. I looked it up with your resolver 192.0.2.53.",
        "The source is 203.0.113.5. Your other host 192.0.2.12 is not involved.",
    ] {
        let mail =
            format!("To: abuse@desk.example\nSubject: Abuse report\n\n{words} Please stop it.\n");
        let report = Report::read(mail.into_bytes(), &options, samples::now());
        let sources = Vec::from_iter(report.events.iter().filter_map(|event| event.source()));
        assert_eq!(sources, ["203.0.113.5"], "{words}");
    }
}

#[test]
fn no_part_of_an_accused_range_or_span_is_lost() {
    let report = read(
        "Port scan",
        "Your network 192.0.2.64/27 and your host 192.0.2.5 scan us. Please stop it.",
    );
    let sources = Vec::from_iter(report.events.iter().filter_map(|event| event.source()));
    assert_eq!(sources, ["192.0.2.64/27", "192.0.2.5"]);
    assert_eq!(
        accused_by("Your hosts 192.0.2.70 - 192.0.2.72 scan us."),
        ["192.0.2.70", "192.0.2.71", "192.0.2.72"]
    );
}

#[test]
fn a_report_without_an_address_or_a_telling_subject_is_still_found() {
    for body in [
        "Please remove the phishing page hxxp://shop[.]example/login today.",
        "A phishing site is hosted on your network: http://shop.example/login\nPlease remove it.",
    ] {
        assert!(read("Hello", body).is_complaint(), "{body}");
    }
}

#[test]
fn the_offender_is_told_from_every_other_address() {
    for words in [
        "Our server 203.0.113.1 was scanned by 192.0.2.7.",
        "Our PBX at 203.0.113.1 was hit. Registration failed for '192.0.2.7:5071'",
        "Destination IP address: 203.0.113.1\nSource IP address: 192.0.2.7",
        "Target ..... 203.0.113.1\nPeer address . 192.0.2.7",
        "DST=203.0.113.1 SRC=192.0.2.7",
        "Our firewall keeps dropping packets of this one: 192.0.2.7",
        "192.0.2.7.40400 > 203.0.113.1.53: UDP",
        "The following host attacked our server:\n\n192.0.2.7",
        "Chrome/124.1.2.3, firmware 5.1.0.12 and 10.0.0.1 were seen with 192.0.2[.]7.",
        "inetnum: 203.0.113.8 - 203.0.113.15\nIn 198.51.100.0/24, we saw 192.0.2.7",
        "Server: dns.example\nAddress: 203.0.113.53\n\nName: a.example\nAddress: 192.0.2.7",
        "Ziel-IP: 203.0.113.1\nQuell-IP: 192.0.2.7",
        "Notre serveur 203.0.113.1 est attaqué depuis 192.0.2.7.",
        "IP de destino: 203.0.113.1\nIP de origen: 192.0.2.7",
        "Il nostro server 203.0.113.1 riceve attacchi da 192.0.2.7.",
        "Onze server 203.0.113.1 wordt aangevallen vanaf 192.0.2.7.",
        "Adres docelowy: 203.0.113.1\nAdres źródłowy: 192.0.2.7",
        "Наш сервер 203.0.113.1 атакован с адреса 192.0.2.7.",
        "Hedef IP: 203.0.113.1\nKaynak IP: 192.0.2.7",
        "宛先IPアドレス: 203.0.113.1\n送信元IPアドレス: 192.0.2.7",
        "目的地址：203.0.113.1\n源地址：192.0.2.7",
        "목적지 IP: 203.0.113.1\n출발지 IP: 192.0.2.7",
    ] {
        assert_eq!(accused_by(words), ["192.0.2.7"], "{words}");
    }
}

#[test]
fn a_notice_that_names_only_its_victim_has_no_address() {
    let words = "We log what is received from you. Target: 203.0.113.1";
    assert_eq!(accused_by(words), [""; 0]);
}

#[test]
fn a_list_shares_its_label() {
    let words = "Targets: 203.0.113.1, 203.0.113.2\nSources:\n 192.0.2.7\n 2001:db8::7";
    assert_eq!(accused_by(words), ["192.0.2.7", "2001:db8::7"]);
}

#[test]
fn the_desks_networks_only_choose_among_suspects() {
    let options = Options {
        own_networks: vec!["203.0.113.0/24".parse().unwrap()],
        ..Options::default()
    };
    let accused =
        |subject, body| addresses(&Report::read(mail(subject, body), &options, samples::now()));
    assert_eq!(
        accused(
            "Abuse from 192.0.2.7",
            "It scans for 203.0.113.9. Please stop it."
        ),
        ["192.0.2.7"]
    );
    assert_eq!(
        accused(
            "Abuse",
            "We see scans from 192.0.2.7 and from 203.0.113.9. Please stop it."
        ),
        ["203.0.113.9"]
    );
}

#[test]
fn the_victim_of_an_infection_is_the_customer() {
    let body = "An infected host on your network called home.\nC2: 203.0.113.1\nVictim: 192.0.2.7";
    assert_eq!(addresses(&read("Botnet infection", body)), ["192.0.2.7"]);
}

#[test]
fn a_log_gives_the_time_the_port_and_the_exhibit() {
    let report = read("Brute force", &format!("Times are UTC+2.\n\n{SSH_LOG}"));
    let event = &report.events[0];
    assert_eq!(event.category, Some(Category::LoginAttack));
    assert_eq!(event.arrival_date, "2026-03-02T06:30:00Z".parse().ok());
    assert_eq!(event.source_port, Some(40112));
    assert!(event.inferred);
    assert_eq!(report.explanation.exhibits[0].text.trim_end(), SSH_LOG);
    assert!(!codes(&report).contains(&"no-time-zone"));
}

#[test]
fn a_time_with_no_zone_says_so() {
    let report = read("Brute force", SSH_LOG);
    assert_eq!(
        report.facts.arrival_date,
        "2026-03-02T08:30:00Z".parse().ok()
    );
    assert!(codes(&report).contains(&"no-time-zone"));
}

#[test]
fn a_deadline_is_not_the_time_of_the_event() {
    let body = "Deadline: 2026-03-02 12:00 UTC\nDate: 2026-03-01\nTime: 09:15:00 UTC";
    let report = read("Abuse from 192.0.2.7", body);
    assert_eq!(
        report.facts.arrival_date,
        "2026-03-01T09:15:00Z".parse().ok()
    );
}

#[test]
fn a_takedown_has_only_the_offending_urls() {
    let body = "The copyrighted work is at:\nhttps://author.example/a\n\n\
                Infringing copies of the copyrighted work:\n\
                https://copy.example/1\nhttps://copy.example/2<https://copy.example/2>\n\n\
                I have a good faith belief that they are not allowed. Please remove them.\n\
                More information: https://law.example/dmca\nhttps://reporter.example/";
    let report = read("DMCA notice", body);
    let event = &report.events[0];
    assert_eq!(
        event.reported_uris,
        ["https://copy.example/1", "https://copy.example/2"]
    );
    assert_eq!(event.domain(), Some("copy.example"));
    assert_eq!(event.source_ip, None);
}

#[test]
fn a_wrapped_url_is_joined() {
    let start = format!("https://bank.example/{}", "a".repeat(55));
    let report = read(
        "Phishing",
        &format!("Please remove this from your network:\n{start}\nb/c?d=1\nThanks"),
    );
    assert_eq!(report.facts.reported_uris, [format!("{start}b/c?d=1")]);
}

#[test]
fn quotes_keep_their_disguise() {
    let report = read("Phishing", "hxxps://bank[.]example/login on 192.0.2[.]7");
    let quoted = |value: QuotedValue| {
        let mut quotes = report.explanation.quotes.iter();
        quotes
            .find(|quote| quote.value == value)
            .unwrap()
            .words
            .as_str()
    };
    assert_eq!(report.facts.reported_uris, ["https://bank.example/login"]);
    assert_eq!(quoted(QuotedValue::Url), "hxxps://bank[.]example/login");
    assert_eq!(quoted(QuotedValue::SourceIp), "192.0.2[.]7");
    assert_eq!(quoted(QuotedValue::Category), "Phishing");
}

#[test]
fn the_links_of_html_are_not_taken_for_defanged_urls() {
    let body = "<p>Phishing is on the rise. Please check <a href='https://news.example/'>this</a>, or <a href='web://b.example/'>www.b.example</a>.";
    let html = format!("Content-Type: text/html\n{}", mail("Phishing", body));
    assert!(!samples::read(html).is_complaint());
}

#[test]
fn near_misses_do_not_count_and_say_why() {
    let quoted = format!("> Your server attacks us. Please stop it.\n> {SSH_LOG}");
    for (own_words, reason) in [
        ("Thank you for your report.", "An acknowledgement"),
        ("Wir haben Ihre Meldung erhalten.", "An acknowledgement"),
        ("The account has been suspended.", "The matter is settled"),
        (
            "I have reinstalled the machine.",
            "An answer to a complaint",
        ),
        ("Ich bin nicht im Büro.", "An automatic answer"),
        (
            "Which log is that from?",
            "A reply whose own words accuse nobody",
        ),
    ] {
        let report = read(
            "Re: Abuse from 192.0.2.7",
            &format!("{own_words}\n\n{quoted}"),
        );
        assert!(!report.is_complaint(), "{own_words}");
        assert!(
            report.explanation.reasons[0].starts_with(reason),
            "{own_words}"
        );
    }
}

#[test]
fn a_reminder_counts_above_a_quoted_resolution() {
    let body =
        "The scans have started again.\n\n> Thank you for your report. It has been resolved.";
    assert_eq!(
        addresses(&read("Re: Abuse from 192.0.2.7", body)),
        ["192.0.2.7"]
    );
}

#[test]
fn chatter_does_not_count() {
    assert!(!read("CVS: spam filter.c,1.4.2.1,1.4.2.2", "Tidied up.").is_complaint());
    assert!(
        !read(
            "Spyware calling home?",
            &format!("Has anyone seen this?\n{SSH_LOG}")
        )
        .is_complaint()
    );
}

#[test]
fn a_condition_is_no_resolution() {
    for body in [
        "Write to us when the problem has been resolved.",
        "To get it delisted, use our form.",
        "It will be delisted after a quiet week.",
    ] {
        let report = read("192.0.2.7 is on our blocklist", body);
        assert!(report.is_complaint(), "{body}");
    }
}

#[test]
fn a_notice_with_too_many_addresses_says_so() {
    let list: Vec<String> = (1..=1001).map(|n| format!("2001:db8::{n:x}")).collect();
    let report = read(
        "Abuse: port scans",
        &format!("Sources:\n{}", list.join("\n")),
    );
    assert_eq!(report.events.len(), 1000);
    assert!(codes(&report).contains(&"limit-exceeded"));
}

proptest::proptest! {
    #![proptest_config(samples::seeded(200))]

    #[test]
    fn quotes_stand_in_the_mail_whatever_surrounds_them(
        pieces in proptest::collection::vec(proptest::sample::select(vec![
            "192.0.2.7", "2001:db8::7", "hxxp://a[.]example/é", "b.example", " ", "\n", "\n\n", ":",
            ".", "İ", "送信元", "：", "> ", "from ", "our ", "(", "&amp;", "port 22", "-> ", "/",
            "2026-03-01 ", "08:30:00 ", "type:", "phishing ",
        ]), 0..40),
    ) {
        let notice = mail("Abuse from 192.0.2.9", &pieces.concat());
        for quote in samples::read(&notice).explanation.quotes {
            proptest::prop_assert!(notice.contains(&quote.words), "{quote:?}");
        }
    }
}

#[test]
fn a_heading_says_which_of_two_addresses_is_the_source() {
    for words in [
        "Attack ID Target Top source Peak\n311 203.0.113.1 192.0.2.7 TCP flood 4 Mpps",
        "#Fields: date s-ip cs-method c-ip\n2026-03-02 203.0.113.1 GET /a b 192.0.2.7",
        "Origem Servidor de destino\n------\n192.0.2.7 203.0.113.1 18 400",
    ] {
        assert_eq!(accused_by(words), ["192.0.2.7"], "{words}");
    }
}

#[test]
fn the_host_of_a_site_is_told_from_the_other_addresses_in_a_takedown() {
    for words in [
        "The mail came from 203.0.113.1, and the page sits on 192.0.2.7.",
        "Name servers: ns1.dns.example (203.0.113.1)\nA record: 192.0.2.7",
        "We looked from gw.reporter.example (203.0.113.1) and saw 192.0.2.7 serve it.",
        "It is behind a CDN (203.0.113.1), which named 192.0.2.7 as the origin.",
        "The real one: https://bank.example, 203.0.113.1.\nThe copy is https://a.example/ on 192.0.2.7.",
        "The backend configured for this customer is 192.0.2.7.\nhttps://a.example/ (203.0.113.1)",
        "Visitors go from 203.0.113.1 to 192.0.2[.]7.",
        "$ host a.example 203.0.113.1\nAddress: 203.0.113.1#53\na.example has address 192.0.2.7",
        "Server: 192.0.2.7\n\nPlease remove it.\n-- \nPat\nWe write from 203.0.113.1",
    ] {
        let report = read(
            "Phishing on your network",
            &format!("Please look.\n\n{words}"),
        );
        assert_eq!(addresses(&report), ["192.0.2.7"], "{words}");
    }
}

#[test]
fn small_print_and_a_registrys_remarks_give_no_category() {
    let body = "A bogus platform at 192.0.2.7 takes savings. Please suspend it.\n\n\
        We will never ask for your password. Report phishing to us.\n\n\
        remarks: Send phishing and DMCA complaints to abuse@ only";
    assert_eq!(read("Request", body).facts.category, Some(Category::Fraud));
}

#[test]
fn plain_words_about_an_address_count_only_when_they_are_written_to_a_desk() {
    let to_desk = mail(
        "A text message",
        "It led to https://fine.example/pay which is on 192.0.2.7.",
    );
    assert_eq!(addresses(&samples::read(&to_desk)), ["192.0.2.7"]);
    assert!(!samples::read(to_desk.replace("To: abuse@", "To: pat@")).is_complaint());
}
