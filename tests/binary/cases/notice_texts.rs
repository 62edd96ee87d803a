//! What a notice tells a customer who has no security staff.

use super::{
    notices::{desk_sending_to, of_today},
    setup::{SHOP, id_of},
    told::Told,
};
use crate::support::{
    REPORT,
    smtp::{Script, Server},
};

/// The words of the notice that a desk with this one mail sends.
fn notice_about(mail: &str, files: &[(&str, &str)], config: &str) -> String {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, config);
    files.iter().for_each(|(name, text)| home.write(name, text));
    home.deliver("mail", mail);
    let id = id_of(&home, "customer:Shop");
    let told = Told { server, home, id };
    told.notify();
    told.last_mail().words()
}

fn feed_of(rows: &[&str]) -> String {
    let now = jiff::Timestamp::now().strftime("%F %T");
    let rows = Vec::from_iter(rows.iter().map(|row| format!("{now},{row}"))).join("\n");
    of_today(&format!(
        "From: reports@cert.example\nTo: abuse@desk.example\nSubject: Open services on your network\n\
         Content-Type: text/csv; name=scan_memcached.csv\n\ntimestamp,ip,protocol,port,service\n{rows}\n"
    ))
}

#[test]
fn it_names_the_service_and_says_what_to_do() {
    let words = notice_about(&feed_of(&["192.0.2.17,udp,11211,memcached"]), &[], "");
    for expected in [
        "an open or vulnerable service",
        "Service:     memcached",
        "Port:        11211",
        "block its port",
    ] {
        assert!(words.contains(expected), "{expected} in {words}");
    }
}

#[test]
fn it_says_which_address_has_which_service_and_takes_the_desks_own_advice() {
    let feed = feed_of(&[
        "192.0.2.17,udp,11211,memcached",
        "192.0.2.18,tcp,6379,redis",
    ]);
    let words = notice_about(
        &feed,
        &[(
            "config/arfdesk/templates/advice-vulnerable.txt",
            "See our guide.",
        )],
        "",
    );
    let line = words.lines().find(|line| line.contains("redis")).unwrap();
    assert!(
        line.contains("192.0.2.18") && line.contains("port 6379"),
        "{words}"
    );
    assert!(words.contains("See our guide.") && !words.contains("block its port"));
}

#[test]
fn a_sender_learns_the_rate_and_the_campaign_but_no_subscribers_id() {
    let now = jiff::Timestamp::now();
    let volumes = format!("date,customer,sent\n{},Shop,200\n", now.strftime("%F"));
    let notice = |campaign: &str| {
        let report = REPORT.replace(
            "Tue, 03 Mar 2026",
            &now.strftime("%a, %d %b %Y").to_string(),
        );
        let report = report.replace(
            "Message-ID: <m1@",
            &format!("Feedback-ID: {campaign}:shop\nMessage-ID: <m1@"),
        );
        notice_about(
            &report,
            &[("sent.csv", &volumes)],
            "volumes = \"~/sent.csv\"\n",
        )
    };
    let words = notice("spring-sale");
    assert!(
        words.contains("0.50% of 200")
            && words.contains("Campaigns:   spring-sale")
            && words.contains(SHOP),
        "{words}"
    );
    assert!(!notice("u88213377").contains("Campaigns"));
}

#[test]
fn a_notice_says_when_the_zone_of_its_times_is_a_guess() {
    let time = (jiff::Timestamp::now() - jiff::SignedDuration::from_hours(3)).strftime("%F %T");
    for (zone, is_a_guess) in [("", true), (" +0100", false)] {
        let mail = of_today(&format!(
            "From: noc@isp.example\nTo: abuse@desk.example\nSubject: Port scan from {SHOP}\n\n\
             Please stop the port scan from {SHOP} at {time}{zone}.\n"
        ));
        let notice = notice_about(&mail, &[], "");
        assert!(notice.contains("First:"), "{notice}");
        assert_eq!(notice.contains("Time zone:"), is_a_guess, "{notice}");
    }
}
