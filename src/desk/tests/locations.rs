//! What a URL is taken to mean. Nothing here connects.

use std::path::Path;

use crate::desk::{Location, Transport};

fn transport(url: &str, ca_file: Option<&Path>) -> Transport {
    match Location::parse(url, None, ca_file).unwrap() {
        Location::Postgres(server) => server.transport,
        Location::File(path) => panic!("taken for the file {path:?}"),
    }
}

#[test]
fn tls_is_required_unless_every_host_is_this_machine() {
    for url in [
        "postgresql://db.desk.example/abuse",
        "postgresql://localhost,db.desk.example/abuse",
        "postgresql://localhost/abuse?host=db.desk.example",
        "postgresql://localhost/abuse?hostaddr=192.0.2.1",
        "postgresql:///abuse?hostaddr=192.0.2.1",
        "postgresql://localhost.desk.example/abuse",
    ] {
        assert_eq!(transport(url, None), Transport::VerifiedTls, "{url}");
        let separator = if url.contains('?') { '&' } else { '?' };
        for mode in ["disable", "allow", "prefer"] {
            let weakened = format!("{url}{separator}sslmode={mode}");
            assert!(
                Location::parse(&weakened, None, None)
                    .unwrap_err()
                    .contains("TLS is required")
            );
        }
    }
}

#[test]
fn loopback_has_tls_only_when_it_is_asked_for() {
    let ca_file = Some(Path::new("ca.pem"));
    let url = "postgres://[::1],localhost/abuse";
    assert_eq!(transport(url, None), Transport::PlainLoopback);
    assert_eq!(transport(url, ca_file), Transport::VerifiedTls);
    for asking in [
        "sslmode=require",
        "sslmode=verify-ca",
        "sslmode=verify-full",
        "sslrootcert=ca.pem",
    ] {
        assert_eq!(
            transport(&format!("{url}?{asking}"), None),
            Transport::VerifiedTls
        );
    }
    assert_eq!(
        transport("postgres://%2Fsrv%2Fdb/abuse", ca_file),
        Transport::Socket
    );
}

#[test]
fn a_url_is_shown_without_its_password() {
    for url in [
        "postgresql://abuse:hunter2@db.desk.example/abuse",
        "postgresql://abuse:a@hunter2@db.desk.example/abuse",
        "postgresql://abuse@db.desk.example/abuse?password=hunter2",
    ] {
        let location = Location::parse(url, None, None).unwrap();
        assert_eq!(
            location.to_string(),
            "postgresql://abuse@db.desk.example/abuse"
        );
        assert!(!format!("{location:?}").contains("hunter2"));
    }
}

#[test]
fn a_mistyped_url_is_refused_without_being_repeated() {
    for text in [
        "postgresql://abuse:hunter2/x@db.desk.example/abuse",
        "postgresql://abuse:hunter2/abuse",
        "postgresql://db.desk.example/abuse?password=a&hunter2=b",
        "postgersql://abuse:hunter2@db.desk.example/abuse",
        "postgresql:/abuse:hunter2@db.desk.example/abuse",
        "host=db.desk.example password=a hunter2",
        "host=db.desk.example password='hunter2",
        "host=db.desk.example user= password=hunter2",
    ] {
        let problem = Location::parse(text, None, None).unwrap_err();
        assert!(!problem.contains("hunter2"), "{problem}");
    }
}

#[test]
fn hosts_and_ports_are_paired_as_libpq_pairs_them() {
    for (text, expected) in [
        ("postgresql://a/db?port=6432", "a:6432"),
        ("postgresql://a:1/db?port=2", "a:2"),
        ("postgresql:///db?host=a,b&port=1,2", "a:1 b:2"),
        ("postgresql://u@:7/db?host=/run/pg", "/run/pg:7"),
        (
            "postgresql://a,[::1]:2/db?gssencmode=disable&target_session_attrs=primary",
            "a:5432 ::1:2",
        ),
        ("host=a,b port=9 dbname=db user=u", "a:9 b:9"),
        (" dbname = 'my db' password='it\\'s' host=a", "a:5432"),
        ("dbname=abuse", "/var/run/postgresql:5432"),
    ] {
        let Ok(Location::Postgres(server)) = Location::parse(text, None, None) else {
            panic!("{text} is not taken for a server");
        };
        assert_eq!(server.endpoints().join(" "), expected, "{text}");
    }
    let shown = Location::parse("host=a password='x y' user=u", None, None).unwrap();
    assert_eq!(shown.to_string(), "host=a user=u");
    assert!(matches!(
        Location::parse("desks/a=b.sqlite", None, None),
        Ok(Location::File(_))
    ));
    assert!(Location::parse("host=a,b,c port=1,2", None, None).is_err());
}
