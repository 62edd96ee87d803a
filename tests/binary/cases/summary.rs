//! `arfdesk summary`

use serde_json::{Value, json};

use super::setup::{CLUB, Complaint, SHOP, STRANGER, desk_with_customers, id_of};
use crate::support::{
    Home, ran,
    smtp::{Script, Server},
};

const HOUR: i64 = 3600;

fn summary(home: &Home, query: &str) -> Value {
    let mut command = home.command("summary --format json --query");
    ran(command.arg(query)).is(0, "").json().remove(0)
}

fn busy_desk(more_config: &str) -> Home {
    let home = desk_with_customers(more_config);
    Complaint::about(SHOP)
        .hours_ago(10)
        .deliver_several_to(3, &home);
    Complaint::about(CLUB)
        .of_type("fraud")
        .hours_ago(4)
        .deliver_several_to(2, &home);
    Complaint::about(STRANGER).deliver_to(&home);
    Complaint::about(SHOP)
        .hours_ago(40 * 24)
        .deliver_several_to(2, &home);
    Complaint::about(SHOP)
        .of_type("virus")
        .hours_ago(45 * 24)
        .deliver_to(&home);
    Complaint::about(SHOP).hours_ago(70 * 24).deliver_to(&home);
    home
}

#[test]
fn reports_are_counted_as_in_stats_against_the_period_before() {
    let home = busy_desk("");
    let numbers = summary(&home, "");
    assert_eq!(numbers["reports"], 6);
    assert_eq!(numbers["previous_reports"], 3);
    let categories = numbers["categories"].as_array().unwrap();
    assert_eq!(
        categories[0],
        json!({"category": "spam", "reports": 4, "previous_reports": 2})
    );
    assert_eq!(
        categories[2],
        json!({"category": "malware", "reports": 0, "previous_reports": 1})
    );
    let stats = home
        .run("stats --all-folders --by category --query after:30d --format json")
        .json();
    assert_eq!(stats.len(), 2);
    for (counted, summarised) in stats.iter().zip(categories) {
        assert_eq!(counted["key"], summarised["category"]);
        assert_eq!(counted["count"], summarised["reports"]);
    }
    assert_eq!(
        numbers["top_offenders"],
        json!([
            {"offender": "Shop", "reports": 3, "incidents": 3},
            {"offender": "Club", "reports": 2, "incidents": 2},
            {"offender": STRANGER, "reports": 1, "incidents": 1},
        ])
    );
    home.run("summary")
        .is(0, " to now")
        .is(0, "+100%")
        .is(0, "none in this period");
}

#[test]
fn the_query_gives_the_period_and_narrows_the_rest() {
    let home = busy_desk("");
    let earlier = summary(&home, "after:60d before:30d category:spam");
    assert_eq!(earlier["reports"], 2);
    assert_eq!(earlier["previous_reports"], 1);
    assert_eq!(earlier["cases_opened"], 0);
    let open_ended = summary(&home, "before:30d");
    assert_eq!(open_ended["reports"], 4);
    assert!(open_ended["previous_reports"].is_null());
    assert_eq!(summary(&home, "customer:Club")["cases_opened"], 1);
    home.run("summary --query -after:7d")
        .is(2, "a summary has one period");
    ran(home.command("summary --query").arg("after:1d before:7d")).is(2, "ends before it begins");
}

#[test]
fn times_run_from_the_first_report_and_closed_cases_count() {
    let server = Server::start(Script::default());
    let home = busy_desk(&format!(
        "[cases]\nclose_after = \"0s\"\n[identity]\nfrom = \"abuse@desk.example\"\n\
         [smtp]\nhost = \"127.0.0.1\"\nport = {}\nsecurity = \"none\"",
        server.port
    ));
    let shop = id_of(&home, "customer:Shop");
    let club = id_of(&home, "customer:Club");
    home.run(&format!("case {shop} notify --send")).is(0, "");
    for id in [shop, club] {
        home.run(&format!("case {id} resolve")).is(0, "");
    }
    let numbers = summary(&home, "");
    assert_eq!(numbers["cases_opened"], 2);
    assert_eq!(numbers["cases_notified"], 1);
    assert_eq!(numbers["cases_resolved"], 2);
    let hours = |key: &str| numbers[key].as_i64().unwrap() / HOUR;
    assert_eq!(hours("median_seconds_to_first_notice"), 10);
    assert_eq!(hours("median_seconds_to_resolution"), 7);
    home.run("summary").is(0, "7 h (2 cases)");
}
