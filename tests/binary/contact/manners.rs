//! How look-ups behave towards a busy registry, and behind a proxy.

use super::setup::{NETWORK, dns, home};
use crate::support::{
    lookup::{Page, Server},
    ran,
};

const PAGES: &[Page] = &[("/ip/203.0.113.9", "200 OK", NETWORK)];

#[test]
fn a_long_retry_after_stops_all_queries_to_that_registry_even_in_the_next_run() {
    let http = Server::http(&[(
        "/ip/203.0.113.1",
        "429 Too Many Requests\r\nRetry-After: 3600",
        "",
    )]);
    let home = home(&dns(&[]), &http, 30);
    for ip in ["203.0.113.1", "203.0.113.2"] {
        home.run(&format!("contact {ip}"))
            .is(75, "asks for fewer queries; try again in");
    }
    assert_eq!(http.asked(), ["/ip/203.0.113.1"]);
}

#[test]
fn a_short_retry_after_is_waited_out_once() {
    const BUSY: &str = "429 Too Many Requests\r\nRetry-After: 1";
    let http = Server::http(&[
        ("/ip/203.0.113.1", BUSY, ""),
        ("/ip/203.0.113.1", "200 OK", NETWORK),
        ("/ip/203.0.113.2", BUSY, ""),
    ]);
    let home = home(&dns(&[]), &http, 30);
    home.run("contact 203.0.113.1").is(0, "rdap@isp.example");
    home.run("contact 203.0.113.2").is(75, "fewer queries");
    assert_eq!(http.asked().len(), 4);
}

#[test]
fn rdap_goes_through_a_socks_proxy() {
    for scheme in ["socks5", "socks5h"] {
        let http = Server::http(PAGES);
        let proxy = Server::socks(PAGES);
        let home = home(&dns(&[]), &http, 30);
        let mut command = home.command("contact 203.0.113.9");
        command.env("ALL_PROXY", format!("{scheme}://127.0.0.1:{}", proxy.port));
        ran(&mut command).is(0, "rdap@isp.example");
        let target = format!("127.0.0.1:{}", http.port);
        assert_eq!(proxy.asked(), [target.as_str(), "/ip/203.0.113.9"]);
        assert!(http.asked().is_empty());
    }
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_bypassed() {
    let dns = dns(&[]);
    let http = Server::http(PAGES);
    let home = home(&dns, &http, 1);
    let mut command = home.command("contact 203.0.113.9");

    command.env("ALL_PROXY", "socks6://desk:secret@127.0.0.1");
    let refused = ran(&mut command).is(75, "ALL_PROXY does not name a usable proxy");
    assert!(!refused.err.contains("secret") && dns.asked().is_empty());

    // This proxy takes the connection and never answers.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    command.env(
        "ALL_PROXY",
        format!("socks5://{}", silent.local_addr().unwrap()),
    );
    ran(&mut command).is(75, "RDAP look-up of 203.0.113.9 got no answer");
    assert!(http.asked().is_empty());
}
