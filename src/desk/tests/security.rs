//! TLS and the password, against a real server.

use std::{fs, path::Path};

use super::{cluster::PASSWORD, office::Office};
use crate::desk::{Location, inspect_server};

fn refusal(url: &str, ca_file: Option<&Path>) -> String {
    let location = Location::parse(url, None, ca_file).unwrap();
    let words = inspect_server(&location).err().unwrap().to_string();
    assert!(!words.contains(PASSWORD), "{words}");
    words
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tls_needs_a_trusted_certificate_with_the_right_name() {
    let office = Office::on_postgres();
    let cluster = office.cluster();
    let url = format!("{}?sslmode=require", cluster.url());
    assert!(refusal(&url, None).contains("does not support TLS"));

    let for_another_host = cluster.offer_tls_as("db.desk.example");
    assert!(refusal(&url, Some(&for_another_host)).contains("not valid for name"));

    let certificate = cluster.offer_tls_as("127.0.0.1");
    assert!(refusal(&url, None).contains("goes in desk.ca_file"));
    let url = format!("{url}&sslrootcert={}", certificate.display());
    let desk = office.desk_at(Location::parse(&url, None, None).unwrap(), "alice");
    desk.catch_up().unwrap();
    assert_eq!(
        cluster.sql("SELECT count(*) FROM pg_stat_ssl WHERE ssl"),
        "1"
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_password_command_runs_once_and_its_output_is_never_shown() {
    let office = Office::on_postgres();
    let url = office.cluster().url().replace(&format!(":{PASSWORD}"), "");
    assert!(refusal(&url, None).contains("set desk.password_command"));
    for password in [PASSWORD, "mistaken"] {
        let runs = office.dir.path().join(password);
        let command = format!("echo run >> {}; echo {password}", runs.display());
        let location = Location::parse(&url, Some(&command), None).unwrap();
        for _ in 0..3 {
            let outcome = inspect_server(&location).map(drop);
            assert_eq!(outcome.is_ok(), password == PASSWORD, "{outcome:?}");
            assert!(!format!("{outcome:?} {location:?}").contains(password));
        }
        assert_eq!(fs::read_to_string(runs).unwrap(), "run\n");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_inspection_through_the_socket_creates_nothing() {
    let office = Office::on_postgres();
    let cluster = office.cluster();
    let url = format!(
        "postgres:///postgres?user=abuse&host={}&port={}",
        cluster.dir.path().display(),
        cluster.port
    );
    let location = Location::parse(&url, None, None).unwrap();
    let inspection = inspect_server(&location).unwrap();
    assert_eq!(inspection.format, 0);
    assert!(inspection.may_write);
    assert_eq!(
        cluster.sql("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"),
        "0"
    );

    office
        .desk_of("alice")
        .remember_query("type:abuse".into())
        .unwrap();
    assert!(inspect_server(&location).unwrap().may_write);
    cluster.sql("CREATE ROLE guest LOGIN; GRANT SELECT ON desk_format, journal TO guest");
    let as_guest = Location::parse(&url.replace("user=abuse", "user=guest"), None, None).unwrap();
    assert!(!inspect_server(&as_guest).unwrap().may_write);
}
