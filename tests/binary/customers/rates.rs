//! Complaints per mail sent.

use jiff::{SignedDuration, Timestamp};

use super::setup::{at, complaint, deliver, mail_date, rows};
use crate::support::Home;

const SHOP: &str = "192.0.2.17";
const CLUB: &str = "198.51.100.5";
const RATE_KEYS: [&str; 5] = [
    "sent",
    "complaints",
    "rate_percent",
    "rate_level",
    "without_volume",
];

fn desk_with_volumes(volumes: &str) -> Home {
    let home = Home::new();
    let customers = "name,networks\nShop,192.0.2.16/28\nClub,198.51.100.0/24\n";
    home.write("customers.csv", customers);
    home.write("sent.csv", volumes);
    home.configure("[desk]\ncustomers = \"~/customers.csv\"\nvolumes = \"~/sent.csv\"");
    home
}

fn complain(home: &Home, source: &str, days_of_march: &[u8]) {
    for day in days_of_march {
        deliver(
            home,
            &complaint(source, at(&format!("2026-03-{day:02} 12:00"))),
        );
    }
}

/// Each group's key and its [`RATE_KEYS`], in the order of the keys.
fn rates_by(home: &Home, key: &str) -> Vec<String> {
    let counted = home.run(&format!("stats --by {key} --format json"));
    let mut rates = rows(&counted, &[&["key"], &RATE_KEYS[..]].concat());
    rates.sort();
    rates
}

#[test]
fn a_rate_counts_quiet_days_and_spam_alone_and_says_what_it_leaves_out() {
    let home = desk_with_volumes(
        "day,customer,sent\n2026-03-01,shop,\"1,000\"\n2026-03-02,Shop,1000\n2026-03-03,Shop,1000\n\
         2026-03-20,Shop,99999\n2026-03-01,Club,1001\n",
    );
    complain(&home, SHOP, &[1, 3, 3, 9]);
    complain(&home, CLUB, &[1]);
    complain(&home, "203.0.113.9", &[1]);
    for other_type in ["fraud", "opt-out", "not-spam"] {
        let mail = complaint(SHOP, at("2026-03-01 12:00"));
        deliver(
            &home,
            &mail.replace("Type: abuse", &format!("Type: {other_type}")),
        );
    }
    let expected = [
        "Club 1001 1 0.0999 low 0",
        "Shop 3000 3 0.1 high 1",
        "null null 0 null null 1",
    ];
    assert_eq!(rates_by(&home, "customer"), expected);
    // One address is only a part of a customer's mail.
    assert_eq!(
        rates_by(&home, "source-ip")[0],
        "192.0.2.17 null 0 null null 4"
    );
}

#[test]
fn a_complaint_counts_on_the_day_of_its_original() {
    let home =
        desk_with_volumes("day,ip,sent\n2026-03-01,192.0.2.17,1000\n2026-03-02,192.0.2.17,10\n");
    let sent = at("2026-03-01 23:50");
    let arrived = at("2026-03-02 00:10");
    complain(&home, SHOP, &[1, 1]);
    let original_date = |time| format!("example>\nDate: {}", mail_date(time));
    let late = complaint(SHOP, arrived).replace(&original_date(arrived), &original_date(sent));
    deliver(&home, &late);

    assert_eq!(
        rates_by(&home, "source-ip"),
        ["192.0.2.17 1000 3 0.3 critical 0"]
    );
    assert_eq!(rates_by(&home, "customer"), ["Shop 1000 3 0.3 critical 0"]);
    let by_day = [
        "2026-03-01 1000 3 0.3 critical 0",
        "2026-03-02 null null null null null",
    ];
    assert_eq!(rates_by(&home, "day"), by_day);
}

#[test]
fn only_mail_to_the_provider_that_complained_is_counted() {
    let home = desk_with_volumes(
        "day,domain,provider,sent\n2026-03-01,shop.example,mail.example,500\n\
         2026-03-01,shop.example,Post,1500\n2026-03-01,shop.example,silent.example,90000\n",
    );
    complain(&home, SHOP, &[1]);
    assert_eq!(rates_by(&home, "domain"), ["shop.example 500 1 0.2 high 0"]);
    for provider in ["post.example", "unlisted.example"] {
        let mail = complaint(SHOP, at("2026-03-01 12:00"));
        deliver(&home, &mail.replace("mail.example", provider));
    }
    assert_eq!(
        rates_by(&home, "domain"),
        ["shop.example 2000 2 0.1 high 1"]
    );
    assert_eq!(
        rates_by(&home, "reporter")[1],
        "fbl@post.example 1500 1 0.066666 low 0"
    );
}

#[test]
fn the_columns_go_last_and_only_with_volumes() {
    let home = desk_with_volumes("day,customer,sent\n");
    complain(&home, SHOP, &[1]);
    let heading = |subcommand: &str| {
        let out = home.run(&format!("{subcommand} --format csv")).out;
        out.lines().next().unwrap().to_owned()
    };
    let subcommands = ["stats --by customer", "cases"];
    let with_volumes = subcommands.map(heading);
    home.configure("");
    // A column that came after the rates stays behind them.
    let extended = subcommands.map(|one| {
        let plain = heading(one);
        let earlier = plain.split(",confidential,").next().unwrap();
        format!(
            "{earlier},{}{}",
            RATE_KEYS.join(","),
            &plain[earlier.len()..]
        )
    });
    assert_eq!(with_volumes, extended);
}

#[test]
fn a_case_and_the_consoles_groups_show_the_rate() {
    let time = Timestamp::now() - SignedDuration::from_hours(1);
    let day = time.strftime("%F");
    let home = desk_with_volumes(&format!("day,customer,ip,sent\n{day},Shop,{SHOP},240\n"));
    deliver(&home, &complaint(SHOP, time));

    let cases = home.run("cases --format json");
    assert_eq!(rows(&cases, &RATE_KEYS), ["240 1 0.416666 critical 0"]);
    home.run(&format!("case {} show", cases.column("id")[0]))
        .is(0, "0.41% of 240 sent, 0.3% or more");
    let mut console = home.console("Maildir");
    console.shows(SHOP).group_by_source().shows("0.41% !!");
}

#[test]
fn mistakes_in_the_volumes_name_their_line() {
    for (row, words) in [
        ("2026-03-01,Shop,,1.5", "`1.5` is not a number"),
        ("2026-03-01,Shop,,-4", "`-4` is not a number"),
        ("2026-03-01,,,4", "no customer, domain or ip"),
        ("2026-03-01,,192.0.2,4", "`192.0.2` is not an address"),
        (",Shop,,4", "has no day"),
    ] {
        let home = desk_with_volumes(&format!("day,customer,ip,sent\n{row}\n"));
        home.run("list").is(2, words).is(2, "sent.csv, line 2");
    }
}

#[test]
fn a_rate_goes_by_the_querys_campaign_or_is_left_out() {
    let time = Timestamp::now() - SignedDuration::from_hours(1);
    let day = time.strftime("%F");
    let home = desk_with_volumes(&format!(
        "day,customer,campaign,sent\n{day},Shop,Spring,1000\n{day},Shop,autumn,49000\n"
    ));
    deliver(
        &home,
        &complaint(SHOP, time).replace(
            "Message-ID: <m",
            "Feedback-ID: spring:a:b:c\nMessage-ID: <m",
        ),
    );
    let sent = |arguments: &str| {
        home.run(&format!("stats --format json {arguments}"))
            .json()
            .remove(0)["sent"]
            .as_u64()
    };
    assert_eq!(sent("--by customer"), Some(50_000));
    assert_eq!(sent("--by customer -q campaign:spring"), Some(1000));
    assert_eq!(sent("--by campaign"), Some(1000));
    assert_eq!(sent(&format!("--by customer -q ip:{SHOP}")), None);
    home.run("stats --by customer -q subject:chance")
        .is(0, "there is no rate");
    assert_eq!(sent("--by customer -q subject:chance"), None);
}
