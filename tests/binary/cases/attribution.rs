//! A case follows its events when they get another offender, and nobody is told of a report twice.

use std::{fs, path::Path};

use super::{
    notices::{desk_sending_to, timeline},
    setup::{CLUB, CUSTOMERS, Complaint, SHOP, id_of, queue, shown},
    told::Told,
};
use crate::support::{
    Home, REPORT,
    smtp::{Script, Server},
};

const OTHER_SHOP_ADDRESS: &str = "192.0.2.18";

fn correct(home: &Home, name: &str, flags: &str) {
    home.run(&format!("correct Maildir/new/{name} {flags}"))
        .is(0, "");
}

#[test]
fn a_renamed_customer_keeps_their_case() {
    for name in ["Shop Ltd", "SHOP"] {
        let told = Told::shop();
        let Told { home, id, .. } = &told;
        home.run(&format!("case {id} assign alice")).is(0, "");
        home.write("customers.csv", CUSTOMERS.replace("Shop", name));

        assert_eq!(queue(home), [format!("{name} spam waiting 3")]);
        let case = shown(home, id);
        assert_eq!(
            (&case["owner"], &case["new_reports"]),
            (&"alice".into(), &0.into())
        );
        home.run(&format!("case {id} notify --send"))
            .is(1, "Nothing new");

        Complaint::about(SHOP).deliver_to(home);
        told.notify();
        assert!(told.last_mail().subject.contains("Reminder"));
        told.timeline_has(&format!("now about {name}"));
        assert_eq!(queue(home), [format!("{name} spam waiting 4")]);
    }
}

#[test]
fn an_id_outlives_both_the_name_and_the_contact() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    home.write(
        "customers.csv",
        "id,name,networks,contact\n7,Shop,192.0.2.16/28,it@shop.example\n",
    );
    let told = Told::at(server, home);
    told.home.write(
        "customers.csv",
        "id,name,networks,contact\n7,Mall,192.0.2.16/28,noc@mall.example\n",
    );
    assert_eq!(queue(&told.home), ["Mall spam waiting 3"]);
    assert_eq!(shown(&told.home, &told.id)["new_reports"], 0);
}

#[test]
fn a_resolved_case_stays_resolved_under_a_new_name_and_still_counts_against_the_customer() {
    let told = Told::shop();
    told.home
        .run(&format!("case {} resolve", told.id))
        .is(0, "");
    told.home
        .write("customers.csv", CUSTOMERS.replace("Shop", "Mall"));
    assert_eq!(queue(&told.home), ["Mall spam resolved 3"]);
    Complaint::about(SHOP)
        .of_type("virus")
        .hours_ago(-1)
        .deliver_to(&told.home);
    assert_eq!(
        shown(&told.home, &id_of(&told.home, "category:malware"))["earlier_cases"],
        1
    );
}

#[test]
fn the_cases_of_addresses_become_one_when_a_table_is_added() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    let sources = [SHOP, OTHER_SHOP_ADDRESS, "192.0.2.19"];
    let ids = sources.map(|source| {
        Complaint::about(source).deliver_to(&home);
        id_of(&home, &format!("ip:{source}"))
    });
    for id in &ids {
        home.run(&format!("case {id} notify --to it@shop.example --send"))
            .is(0, "Sent");
    }
    home.run(&format!("case {} resolve", ids[2])).is(0, "");

    home.write("customers.csv", CUSTOMERS);
    home.send_to(server.port, "[desk]\ncustomers = \"~/customers.csv\"\n");
    let expected = ["Shop spam waiting 2", "Shop spam resolved 1"];
    assert_eq!(queue(&home), expected);
    assert_eq!(shown(&home, &ids[0])["id"], shown(&home, &ids[1])["id"]);
    home.run(&format!("case {} notify --send", ids[1]))
        .is(1, "Nothing new");
    home.run(&format!("case {} note phoned", ids[1])).is(0, "");
    assert_eq!(queue(&home), expected);
    assert_eq!(
        timeline(&home, &ids[0])
            .matches("wrote the first notice")
            .count(),
        2
    );
}

#[test]
fn a_resolved_address_does_not_settle_the_rest_of_its_customer() {
    let home = Home::new();
    Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(OTHER_SHOP_ADDRESS).deliver_to(&home);
    let id = id_of(&home, &format!("ip:{SHOP}"));
    home.run(&format!("case {id} resolve")).is(0, "");
    home.write("customers.csv", CUSTOMERS);
    home.configure("[desk]\ncustomers = \"~/customers.csv\"\n");
    home.run(&format!("case {id} note checked")).is(0, "");
    assert_eq!(queue(&home), ["Shop spam open 1", "Shop spam resolved 1"]);
}

#[test]
fn a_case_that_turns_out_to_be_anothers_tells_them_from_the_start() {
    let told = Told::shop();
    let notice = told.last_mail();
    let table = "name,networks,contact\nShop,203.0.113.0/24,it@shop.example\nClub,192.0.2.16/28,it@club.example\n";
    told.home.write("customers.csv", table);
    told.customer_writes(
        "reply",
        &format!("In-Reply-To: {}\n", notice.id),
        "That is not our address.",
    );
    assert_eq!(queue(&told.home), ["Club spam open 3"]);

    told.home
        .run(&format!("case {} notify --send", told.id))
        .is(0, "Sent to it@club.example");
    assert!(!told.last_mail().subject.contains("Reminder"));
    assert_eq!(told.state(), "waiting");
}

#[test]
fn merged_cases_keep_what_their_customer_was_told() {
    let told = Told::shop();
    let Told { home, id, .. } = &told;
    Complaint::about(SHOP).of_type("virus").deliver_to(home);
    let other = id_of(home, "category:malware");
    home.run(&format!("case {other} notify --send"))
        .is(0, "Sent");
    home.run(&format!("case {other} merge {id}"))
        .is(0, "Merged");
    home.run(&format!("case {id} notify --send"))
        .is(1, "Nothing new");

    home.write("customers.csv", CUSTOMERS.replace("Shop", "Mall"));
    assert_eq!(queue(home), ["Mall spam waiting 4"]);
    assert_eq!(shown(home, id)["new_reports"], 0);
}

#[test]
fn a_corrected_report_is_new_only_to_who_has_not_heard_of_it() {
    let told = Told::shop();
    let name = Complaint::about(SHOP).deliver_to(&told.home);
    told.notify();
    let new_reports = |query| shown(&told.home, &id_of(&told.home, query))["new_reports"].clone();
    correct(&told.home, &name, "--category phishing");
    assert_eq!(new_reports("category:phishing"), 0);
    correct(&told.home, &name, &format!("--source-ip {CLUB}"));
    assert_eq!(new_reports("customer:Club"), 1);
}

#[test]
fn two_cases_never_share_an_id() {
    let home = Home::new();
    let deliver = |name: &str, source: &str, hours| {
        let file = Complaint::about(source).hours_ago(hours).deliver_to(&home);
        correct(&home, &file, "--category botnet");
        fs::rename(
            home.path(format!("Maildir/new/{file}")),
            home.path(format!("Maildir/new/{name}")),
        )
        .unwrap();
    };
    deliver("earlier", "10.3.243.212", 2);
    deliver("later", "10.2.243.52", 1);
    assert_eq!(id_of(&home, "ip:10.3.243.212"), "79RD2RV");
    let other = id_of(&home, "ip:10.2.243.52");
    home.run(&format!("case {other} resolve")).is(0, "");
    assert_eq!(
        queue(&home),
        [
            "10.3.243.212 botnet open 1",
            "10.2.243.52 botnet resolved 1"
        ]
    );
    assert_eq!(id_of(&home, "ip:10.3.243.212"), "79RD2RV");
    assert_eq!(id_of(&home, "ip:10.2.243.52"), other);
}

/// Shop's case was notified, and Club's only assigned. That release stored no marks of events.
#[test]
fn the_cases_of_a_desk_of_format_2_follow_too() {
    let home = Home::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v2/two-customers.sqlite");
    home.write("data/arfdesk/desk.sqlite", fs::read(stored).unwrap());
    home.deliver("shop", REPORT);
    home.deliver(
        "club",
        &REPORT.replace(SHOP, CLUB).replace("09:14:00", "09:15:00"),
    );
    home.configure("[desk]\ncustomers = \"~/customers.csv\"\n");
    let listed = |table: &str| {
        home.write("customers.csv", table);
        let cases = home.run("cases --format json");
        ["id", "owner", "reports", "new_reports"].map(|key| cases.column(key))
    };
    let before = listed(CUSTOMERS);
    assert!(before[1].contains(&"bob".to_owned()) && before[3].contains(&"0".to_owned()));
    assert_eq!(
        listed(&CUSTOMERS.replace("Shop", "Mall").replace("Club", "Team")),
        before
    );
}

#[test]
fn namesakes_with_other_ids_and_contacts_are_two_customers() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let table = "id,name,networks,contact\n1,Jo,192.0.2.16/28,a@one.example\n2,Jo,198.51.100.0/24,b@two.example\n";
    home.write("customers.csv", table);
    Complaint::about(SHOP).deliver_several_to(2, &home);
    Complaint::about(CLUB).deliver_to(&home);
    assert_eq!(queue(&home), ["Jo spam open 2", "Jo (2) spam open 1"]);
}

#[test]
fn a_former_customers_address_is_never_the_default_for_their_successor() {
    for had_a_report in [true, false] {
        let told = Told::shop();
        if had_a_report {
            Complaint::about(CLUB).deliver_to(&told.home);
        }
        told.home.write(
            "customers.csv",
            "name,networks\nClub,192.0.2.16/28 198.51.100.0/24\n",
        );
        Complaint::about(SHOP).deliver_to(&told.home);
        told.case(&["notify", "--send"])
            .is(2, "no contact is known");
        assert_eq!(told.state() == "open", had_a_report);
    }
}

#[test]
fn a_feeds_row_that_comes_to_a_notified_case_is_new() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    let now = jiff::Timestamp::now().strftime("%F %T");
    let rows = format!("timestamp,ip,port\n{now},{SHOP},11211\n{now},{OTHER_SHOP_ADDRESS},11211\n");
    let header = "From: reports@cert.example\nTo: abuse@desk.example\nContent-Type: text/csv; name=scan_memcached.csv";
    home.deliver(
        "feed",
        &super::notices::of_today(&format!("{header}\n\n{rows}")),
    );
    let id = id_of(&home, &format!("ip:{SHOP}"));
    home.run(&format!("case {id} notify --to it@shop.example --send"))
        .is(0, "Sent");
    home.write("customers.csv", CUSTOMERS);
    home.send_to(server.port, "[desk]\ncustomers = \"~/customers.csv\"\n");
    assert_eq!(shown(&home, &id)["new_reports"], 1);
    home.run(&format!("case {id} notify --send")).is(0, "Sent");
    home.run(&format!("case {id} notify --send"))
        .is(1, "Nothing new");
}

#[test]
fn a_report_that_is_corrected_into_a_resolved_case_reopens_it() {
    let told = Told::shop();
    let name = Complaint::about(CLUB).deliver_to(&told.home);
    told.case(&["resolve"]).is(0, "Resolved");
    correct(&told.home, &name, "--customer Shop");
    assert_eq!(queue(&told.home), ["Shop spam open 4"]);
}

#[test]
fn a_newcomer_with_the_old_name_does_not_get_the_case() {
    let told = Told::shop();
    let table = "name,networks,contact\nMall,192.0.2.16/28,it@shop.example\nShop,198.51.100.0/24,it@new.example\n";
    told.home.write("customers.csv", table);
    Complaint::about(CLUB).deliver_to(&told.home);
    assert_eq!(
        queue(&told.home),
        ["Shop spam open 1", "Mall spam waiting 3"]
    );
    assert_eq!(shown(&told.home, &told.id)["offender"], "Mall");
}

#[test]
fn an_id_that_is_added_later_counts_from_then_on() {
    let told = Told::shop();
    for (name, contact) in [("Shop", "it@shop.example"), ("Mall", "noc@mall.example")] {
        told.home.write(
            "customers.csv",
            format!("id,name,networks,contact\n7,{name},192.0.2.16/28,{contact}\n"),
        );
        assert_eq!(queue(&told.home), [format!("{name} spam waiting 3")]);
    }
}
