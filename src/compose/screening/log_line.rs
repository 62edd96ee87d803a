//! Hides the reporter's own machines and accounts in a line of their log.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{
    WITHHELD,
    concealer::Audience,
    hosts::{HIDDEN_DOMAIN, addresses_in},
    pattern,
};
use crate::report::address;

/// Every attacker tries these, so they name nobody.
#[rustfmt::skip]
const USUAL_ACCOUNTS: [&str; 16] = [
    "root", "admin", "administrator", "test", "guest", "user", "ubuntu", "oracle", "postgres", "mysql", "git", "pi", "ftp",
    "unknown", "invalid", "-",
];

static SENDER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"(?i)(?:\bfrom|\bsender|\bF|<=)\s?[=: ]\s?["<]?(?<address>[^\s<>",;]+@[^\s<>",;]+)"#)
});
/// In each of these, `secret` is the name of a machine or an account.
static NAMES: LazyLock<[Regex; 17]> = LazyLock::new(|| {
    [
        // Syslog has the machine between the time and the program.
        r"\d\d:\d\d:\d\d\S* +(?:(?:[A-Z]{2,5}|[+-]\d{2,4}) +)?(?<secret>[A-Za-z][\w.-]*) +[\w./()-]+(?:\[\d+\])?:",
        // Cisco's has no program.
        r"\d\d:\d\d:\d\d\S* +(?<secret>[A-Za-z][\w.-]*) +:? ?%",
        // What a firewall's owner has named, such as a policy, may be named after anything of theirs.
        r#"(?i)\b(?:policy|rule|zone|group|site|device)_?name=(?<secret>"[^"]*"|\S+)"#,
        r#"(?i)"(?<secret>[^"]+)" ?<sips?:"#,
        // What was typed as a name may have blanks in it.
        r"(?i)\b(?:invalid|illegal) user (?<secret>.+?) (?:from )?[0-9a-f]+[.:][0-9a-f.:]+",
        // Dovecot names its password database, with the account and the address in brackets.
        r"[a-z]\((?<secret>[^\s,()]+),[0-9a-f]+[.:]",
        r"(?i)\bpassword: (?<secret>.+?)\)?$",
        r"(?i)(?:/~|/%7e|/home\d*/|[/\\]users[/\\])(?<secret>[\w.-]+)",
        r"(?i)\b(?:password|publickey|failure|failed|pam) for (?:(?:invalid|illegal) user |user )?'?(?<secret>[^\s']+)",
        // Windows names an account's domain in a field of its own, or before a backslash.
        r#"(?i)\b(?:account domain|workstation name|computer(?: name)?):\s+(?<secret>[^\s'",]+)"#,
        r#"(?:^|[\s'"=:(\[])(?<secret>[A-Z][A-Z0-9_-]{1,14}\\{1,2}\p{L}[\w.$-]*)"#,
        // Keys are often compounds, as in TargetUserName=, duser= and <Data Name="TargetDomainName">.
        r#"(?i)(?:use?r|account|domain|workstation|computer)_?(?:name|id)?(?:=|['"]>)['"<]?(?<secret>[^\s'"<>,&)]+)"#,
        r#"(?i)\b(?:user|username|account)(?: name)?:? +['"\[<]?(?<secret>[^\s'"\]>,]+)"#,
        r#"(?i)(?:\b|_)(?:login|logname|log|set_id|pass|password|pwd|mac|devname|devid|hostname|host|dhost)=['"<]?(?<secret>[^\s'">,&)]+)"#,
        r#"(?i)"[\w.]*(?:user|login|account|pass|pwd|host|computer|device|sensor|mac)[\w.]*" ?: ?"(?<secret>[^"]+)"#,
        // A web server's log has the account before the time, and may start with the site.
        r"\S - (?<secret>\S+) \[\d\d/",
        r"(?i)\bsips?:(?<secret>[^\s@]+)@",
    ]
    .map(pattern)
});
static HOST: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)(?<before>//|/|helo=<?|H=)?\b(?<host>(?:[\p{L}0-9_-]+\.)+\p{L}{2,})\b(?<after>@| ?[\[(]+[0-9a-f.:]+[\])])?",
    )
});

/// The addresses that a line gives as the sender's. The customer needs them to find the account.
pub fn senders_in(line: &str) -> Vec<String> {
    let found = SENDER.captures_iter(line);
    found.map(|found| found["address"].to_lowercase()).collect()
}

/// A bounce address such as `b-jo=trap.example@shop.example` (VERP) spells out the recipient, so only its domain stays.
pub fn without_recipients_in_senders(line: &str) -> String {
    let rewrite = |found: &Captures| match found["address"].rsplit_once('@') {
        Some((local, _)) if local.contains('=') => found[0].replacen(local, "withheld", 1),
        _ => found[0].to_owned(),
    };
    SENDER.replace_all(line, rewrite).into_owned()
}

pub fn without_accounts(line: &str) -> String {
    let mut line = line.to_owned();
    for names in NAMES.iter() {
        line = names.replace_all(&line, without_secret).into_owned();
    }
    line
}

fn without_secret(found: &Captures) -> String {
    let whole = found.get_match();
    let is_telling = |name: &str| {
        let is_usual = USUAL_ACCOUNTS
            .iter()
            .any(|usual| usual.eq_ignore_ascii_case(name));
        // IP addresses are judged by themselves.
        !is_usual
            && !name.starts_with("withheld")
            && name != WITHHELD
            && name.parse::<std::net::IpAddr>().is_err()
    };
    let mut shown = whole.as_str().to_owned();
    if let Some(secret) = found
        .name("secret")
        .filter(|secret| is_telling(secret.as_str()))
    {
        shown.replace_range(
            secret.start() - whole.start()..secret.end() - whole.start(),
            WITHHELD,
        );
    }
    shown
}

/// A host stays only if it is the customer's: by our tables, as a sender's domain, or as the name of their address.
pub fn without_other_hosts(line: &str, senders: &[String], audience: &Audience) -> String {
    let rewrite = |found: &Captures| {
        let part = |name| found.name(name).map_or("", |part| part.as_str());
        let host = part("host").to_lowercase();
        let is_no_host = part("before") == "/" || part("after") == "@";
        let names_source = addresses_in(part("after"))
            .iter()
            .any(|ip| audience.own_sources.contains(ip));
        let is_helo = part("before").to_lowercase().starts_with('h');
        let is_senders = senders
            .iter()
            .any(|sender| address::domain_of(sender) == host);
        if is_no_host || names_source || is_helo || is_senders || (audience.has_host)(&host) {
            return found[0].to_owned();
        }
        [part("before"), HIDDEN_DOMAIN, part("after")].concat()
    };
    HOST.replace_all(line, rewrite).into_owned()
}
