//! One mail can allege many things: each event is listed, counted and attributed by itself.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Home, REPORT, SPAM, report};

const CUSTOMERS: &str = "name,networks,contact\n\
    Shop,192.0.2.17,it@shop.example\n\
    Club,198.51.100.0/24,it@club.example\n";

fn desk_with_two_customers() -> Home {
    let home = Home::new();
    home.configure("[desk]\ncustomers = \"~/customers.csv\"");
    home.write("customers.csv", CUSTOMERS);
    home
}

struct Attachment<'a> {
    content_type: &'a str,
    content: &'a str,
}

fn mail_with(attachments: &[Attachment]) -> String {
    let mut mail = "From: colleague@desk.example\nDate: Tue, 03 Mar 2026 12:00:00 +0000\n\
        Subject: Fwd: reports\nMIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=outer\n\n\
        --outer\nContent-Type: text/plain\n\nPlease look.\n"
        .to_owned();
    for attachment in attachments {
        mail += &format!(
            "--outer\nContent-Type: {}\n\n{}\n",
            attachment.content_type, attachment.content
        );
    }
    mail + "--outer--\n"
}

/// A complaint about the shop and an opt-out from the club, forwarded together.
fn two_forwarded_reports() -> String {
    let opt_out = REPORT
        .replace("Type: abuse", "Type: opt-out")
        .replace("192.0.2.17", "198.51.100.5")
        .replace("shop.example", "club.example")
        .replace("alice.wong", "bob.stone");
    mail_with(&[REPORT, &opt_out].map(|content| Attachment {
        content_type: "message/rfc822",
        content,
    }))
}

/// Event `number` comes from 198.51.100.`number % 250`, and is a scan if `number` is even.
fn xarf_array(count: usize) -> String {
    let party =
        json!({"org": "Sensors", "contact": "a@sensors.example", "domain": "sensors.example"});
    let mut events = Vec::new();
    for number in 0..count {
        events.push(json!({
            "xarf_version": "4.2.0",
            "report_id": number,
            "timestamp": "2026-03-03T08:51:00Z",
            "reporter": party,
            "sender": party,
            "source_identifier": format!("198.51.100.{}", number % 250),
            "source_port": number + 1,
            "category": "connection",
            "type": if number % 2 == 0 { "port_scan" } else { "login_attack" },
        }));
    }
    mail_with(&[Attachment {
        content_type: "application/json",
        content: &serde_json::to_string_pretty(&events).unwrap(),
    }])
}

#[test]
fn an_event_has_the_documented_keys_in_json_and_csv() {
    let home = desk_with_two_customers();
    home.deliver("1", REPORT);
    home.deliver("2", SPAM);
    let expected = json!({
        "feedback_type": "abuse",
        "category": "spam",
        "source_ip": "192.0.2.17",
        "source_port": null,
        "arrival_date": "2026-03-03T08:51:00Z",
        "domain": "shop.example",
        "reported_uris": [],
        "recipients": ["alice.wong@mail.example"],
        "incidents": 1,
        "ours": true,
        "customer": "Shop",
        "inferred": false,
        "source_network": null,
        "details": [],
        "path": "Maildir/new/1",
        "reporter": "fbl@mail.example",
    });
    assert_eq!(home.run("events Maildir --format json").json(), [expected]);
    let csv = home.run("events Maildir --format csv").out;
    assert_eq!(
        csv.lines().collect::<Vec<_>>(),
        [
            "feedback_type,category,source_ip,source_port,arrival_date,domain,reported_uris,\
             recipients,incidents,ours,customer,inferred,path,reporter,source_network,details",
            "abuse,spam,192.0.2.17,,2026-03-03T08:51:00Z,shop.example,,\
             alice.wong@mail.example,1,true,Shop,false,Maildir/new/1,fbl@mail.example,,",
        ]
    );
}

#[test]
fn show_gives_the_same_events_as_events() {
    let home = desk_with_two_customers();
    home.deliver("1", &two_forwarded_reports());
    let mut listed = home.run("events Maildir --format json").json();
    for event in &mut listed {
        let keys = event.as_object_mut().unwrap();
        keys.remove("path");
        keys.remove("reporter");
    }
    assert_eq!(listed.len(), 2);
    let shown = home.run("show Maildir/new/1 --format json").json();
    assert_eq!(shown[0]["events"], Value::Array(listed));
}

#[test]
fn the_table_has_a_row_for_each_event_and_honours_the_limit() {
    let home = desk_with_two_customers();
    home.deliver("1", &report(1, 17));
    home.deliver("2", &report(2, 18));
    let table = home.run("events Maildir").out;
    let [_heading, newer, older] = table.lines().collect::<Vec<_>>().try_into().unwrap();
    assert!(
        newer.contains("192.0.2.18") && !newer.contains("Shop"),
        "{table}"
    );
    for cell in ["2026-03-03 08:51", "spam", "192.0.2.17", "Shop"] {
        assert!(older.contains(cell), "{cell} is missing from\n{table}");
    }
    let limited = home.run("events --limit 1 --format json");
    assert_eq!(limited.column("source_ip"), ["192.0.2.18"]);
}

#[test]
fn reports_that_were_forwarded_together_each_go_to_their_own_customer() {
    let home = desk_with_two_customers();
    home.deliver("1", &two_forwarded_reports());
    let events = home.run("events Maildir --format json");
    assert_eq!(events.column("customer"), ["Shop", "Club"]);
    assert_eq!(events.column("feedback_type"), ["abuse", "opt-out"]);
    assert_eq!(events.column("category"), ["spam", "null"]);

    let stats = home.run("stats Maildir --by customer --format json");
    let customers = BTreeSet::from_iter(stats.column("key"));
    assert_eq!(Vec::from_iter(customers), ["Club", "Shop"]);
    assert_eq!(stats.column("incidents"), ["1", "1"]);

    let club = home.run("suppressions Maildir --query customer:Club --format json");
    assert_eq!(club.column("address"), ["bob.stone@mail.example"]);
    assert_eq!(club.column("reason"), ["opt-out"]);
    assert_eq!(club.column("domain"), ["club.example"]);
    let shop = home.run("suppressions Maildir --query customer:Shop --format json");
    assert_eq!(shop.column("address"), ["alice.wong@mail.example"]);
}

#[test]
fn one_event_must_match_the_whole_query() {
    let home = desk_with_two_customers();
    home.deliver("1", &two_forwarded_reports());
    let list = |query: &str| {
        let mut command = home.command("list Maildir --format json --query");
        crate::support::ran(command.arg(query)).is(0, "")
    };
    assert_eq!(list("customer:Shop type:opt-out").out, "");
    let found = list("customer:Club type:opt-out");
    // A program gets the first event's values and the sum of the incidents, whichever event matched.
    assert_eq!(found.column("customer"), ["Shop"]);
    assert_eq!(found.column("incidents"), ["2"]);
}

#[test]
fn each_element_of_an_xarf_array_is_charged_to_its_own_address() {
    let home = desk_with_two_customers();
    home.deliver("1", &xarf_array(5000));
    // The second round is answered from the cache.
    for _ in 0..2 {
        let sources = home.run("stats Maildir --by source-ip --format json");
        assert_eq!(sources.column("count"), ["1"; 250]);
        assert_eq!(sources.column("incidents"), ["20"; 250]);
        let categories = home.run("stats Maildir --by category --format json");
        assert_eq!(categories.column("incidents"), ["2500", "2500"]);
        let listed = home.run("list Maildir --format json");
        assert_eq!(listed.column("incidents"), ["5000"]);

        let one_source = home.run("events Maildir --query ip:198.51.100.249 --format json");
        let ports: Vec<_> = (1..=20).map(|round| (round * 250).to_string()).collect();
        assert_eq!(one_source.column("source_port"), ports);
        assert_eq!(one_source.column("category"), ["login-attack"; 20]);
    }
}

#[test]
fn only_a_terminal_is_told_that_a_type_is_a_category() {
    let home = Home::new();
    home.deliver("a", &report(1, 1));
    let arguments = "list Maildir --query type:spam";
    assert_eq!(home.run(arguments).is(0, "").err, "");
    home.console(arguments).shows("try category:spam");
}
