//! The one table of report fields and feedback types. Reading, checking, composing and help all go by it.

use super::{address, auth_results, date, warning::Code};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Required,
    Once,
    Many,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Token,
    Products,
    Version,
    Text,
    ReversePath,
    ForwardPath,
    Address,
    Date,
    Mta,
    Ip,
    Port,
    Number,
    AuthResults,
    Domain,
    Uri,
    OneOf(&'static [&'static str]),
    Identity,
    Base64,
    Quoted,
    SpfRecord,
    Alignment,
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    /// The short name shown beside the decoded value.
    pub label: &'static str,
    pub count: Count,
    pub syntax: Syntax,
    pub help: &'static str,
}

const fn field(
    name: &'static str,
    label: &'static str,
    count: Count,
    syntax: Syntax,
    help: &'static str,
) -> Field {
    Field {
        name,
        label,
        count,
        syntax,
        help,
    }
}

const AUTH_FAILURES: &[&str] = &["adsp", "bodyhash", "revoked", "signature", "spf", "dmarc"];
const DELIVERY_RESULTS: &[&str] = &["delivered", "spam", "policy", "reject", "other"];

/// Those that an operator can edit come first, in the order of the form.
#[rustfmt::skip]
pub const FIELDS: &[Field] = {
    use {Count::*, Syntax::*};
    &[
        field("Source-IP", "Source IP", Once, Ip, "The address that the message was received from"),
        field("Source-Port", "Source port", Once, Port, "The client's TCP port on that connection"),
        field("Arrival-Date", "Arrived", Once, Date, "When the receiving server took the message"),
        field("Original-Mail-From", "Mail from", Once, ReversePath, "The envelope sender, or <> for none"),
        field("Original-Rcpt-To", "Recipient", Many, ForwardPath, "The envelope recipients"),
        field("Removal-Recipient", "Remove", Many, Address, "Who wants no more of this mail; opt-out types only"),
        field("Reported-Domain", "Domain", Many, Domain, "Domains that the report is about"),
        field("Reported-URI", "URI", Many, Uri, "Links that the report is about"),
        field("Authentication-Results", "Auth", Many, AuthResults, "The receiver's SPF, DKIM and DMARC verdicts"),
        field("Incidents", "Incidents", Once, Number, "How many like incidents this report stands for"),
        field("Reporting-MTA", "MTA", Once, Mta, "The reporting server, as: dns; mx.example.com"),
        field("Original-Envelope-Id", "Envelope id", Once, Text, "The ENVID of the original transaction"),
        field("User-Agent", "Software", Required, Products, "The program that wrote the report"),
        field("Feedback-Type", "Type", Required, Token, "What the report says about the message"),
        field("Version", "Version", Required, Version, "The version of the format, which is 1"),
        field("Received-Date", "Arrived", Once, Date, "The drafts' name for Arrival-Date"),
        field("Original-Message-ID", "Message id", Once, Text, "The original's Message-ID (draft -00)"),
        field("Authenticated-Domain", "Auth domain", Once, Domain, "The domain that authenticated (draft -00)"),
        field("Authenticated-Domain-Method", "Auth method", Once, OneOf(&["domainkeys", "iim", "sender-id", "spf"]), "How it authenticated (draft -00)"),
        field("Auth-Failure", "Failure", Once, OneOf(AUTH_FAILURES), "Which check failed"),
        field("Delivery-Result", "Delivery", Once, OneOf(DELIVERY_RESULTS), "What became of the message"),
        field("Identity-Alignment", "Alignment", Once, Alignment, "DMARC alignment; RFC 9991 reversed its meaning"),
        field("DKIM-Domain", "DKIM d=", Once, Domain, "The signing domain"),
        field("DKIM-Identity", "DKIM i=", Once, Identity, "The signing identity"),
        field("DKIM-Selector", "DKIM s=", Once, Domain, "The selector"),
        field("DKIM-Selector-DNS", "DKIM key", Once, Quoted, "The key record"),
        field("DKIM-ADSP-DNS", "ADSP record", Once, Quoted, "The ADSP record"),
        field("DKIM-Canonicalized-Header", "Signed head", Once, Base64, "The header as the verifier hashed it"),
        field("DKIM-Canonicalized-Body", "Signed body", Once, Base64, "The body as the verifier hashed it"),
        field("SPF-DNS", "SPF record", Many, SpfRecord, "An SPF record that was consulted"),
    ]
};

/// The fields of the compose form.
pub const EDITABLE: &[Field] = FIELDS.split_at(13).0;

pub fn position(name: &str) -> Option<usize> {
    FIELDS
        .iter()
        .position(|field| field.name.eq_ignore_ascii_case(name))
}

pub fn find(name: &str) -> Option<&'static Field> {
    position(name).map(|at| &FIELDS[at])
}

#[derive(Debug)]
pub struct FeedbackType {
    pub name: &'static str,
    pub meaning: &'static str,
    /// Whether IANA lists it.
    pub registered: bool,
}

/// Those that an operator can compose come first.
pub const TYPES: &[FeedbackType] = &[
    FeedbackType {
        name: "abuse",
        meaning: "unsolicited mail",
        registered: true,
    },
    FeedbackType {
        name: "fraud",
        meaning: "fraud or phishing",
        registered: true,
    },
    FeedbackType {
        name: "opt-out",
        meaning: "stop all of this sender's lists",
        registered: false,
    },
    FeedbackType {
        name: "not-spam",
        meaning: "wrongly marked as spam",
        registered: true,
    },
    FeedbackType {
        name: "opt-out-list",
        meaning: "stop this one list",
        registered: false,
    },
    FeedbackType {
        name: "virus",
        meaning: "malware in the message",
        registered: true,
    },
    FeedbackType {
        name: "other",
        meaning: "feedback of no other type",
        registered: true,
    },
    FeedbackType {
        name: "auth-failure",
        meaning: "SPF, DKIM or DMARC failed",
        registered: true,
    },
    FeedbackType {
        name: "xarf",
        meaning: "details are in XARF",
        registered: false,
    },
];

pub const COMPOSABLE: &[FeedbackType] = TYPES.split_at(7).0;

pub fn feedback_type(name: &str) -> Option<&'static FeedbackType> {
    TYPES
        .iter()
        .find(|known| known.name.eq_ignore_ascii_case(name))
}

pub fn is_opt_out(feedback_type: &str) -> bool {
    feedback_type.starts_with("opt-out")
}

/// What a value of Auth-Failure or Delivery-Result means (RFC 6591 §3.2.2, §3.3).
pub fn meaning(value: &str) -> Option<&'static str> {
    Some(match value {
        "adsp" => "the author's signing policy was broken",
        "bodyhash" => "the body changed after signing",
        "revoked" => "the DKIM key is revoked",
        "signature" => "the DKIM signature does not verify",
        "dmarc" => "no aligned SPF or DKIM pass",
        "spam" => "put in the spam folder",
        "policy" => "kept from the inbox",
        "reject" => "refused",
        _ => return None,
    })
}

/// How a value falls short of its syntax: the warning to give, and the end of a sentence about it.
pub type Fault = (Code, &'static str);

impl Syntax {
    pub fn check(self, raw: &str) -> Result<(), Fault> {
        let require = |holds: bool, code: Code, words: &'static str| {
            if holds { Ok(()) } else { Err((code, words)) }
        };
        let valid = |holds: bool, words: &'static str| require(holds, Code::InvalidField, words);
        let tidy = |holds: bool, words: &'static str| require(holds, Code::LooseSyntax, words);
        let stripped = address::without_comments(raw);
        let value = if matches!(self, Self::Uri | Self::Text) {
            raw
        } else {
            stripped.as_ref()
        };
        let is_digits =
            |value: &str| !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
        require(!value.is_empty(), Code::EmptyField, "is empty")?;
        match self {
            Self::Text => Ok(()),
            Self::Token => valid(is_token(value), "is not a single word"),
            Self::Products => tidy(
                value
                    .split_ascii_whitespace()
                    .all(|product| product.splitn(2, '/').all(is_token)),
                "is not of the form name/version",
            ),
            Self::Version if value == "0.1" => Err((Code::DraftVersion, "marks a pre-RFC draft")),
            Self::Version => valid(
                value.starts_with('1') && matches!(value, "1" | "1.0"),
                "should be 1",
            )
            .and(tidy(value == "1", "should be 1")),
            Self::ReversePath if value == "<>" => Ok(()),
            Self::ReversePath | Self::ForwardPath | Self::Address => {
                let inside = value
                    .strip_prefix('<')
                    .and_then(|rest| rest.strip_suffix('>'));
                if address::is_mailbox(inside.unwrap_or(value)) {
                    return tidy(
                        inside.is_some() || self == Self::Address,
                        "lacks its angle brackets",
                    );
                }
                valid(
                    !address::list(value).is_empty() || address::is_redacted(value),
                    "is not an address",
                )?;
                tidy(false, "is not one plain address")
            }
            Self::Date => {
                let date = date::parse(value).ok_or((Code::InvalidField, "is not a date"))?;
                require(
                    !date.wrong_weekday,
                    Code::WrongWeekday,
                    "names the wrong weekday",
                )?;
                tidy(!date.obsolete, "is in an obsolete or foreign date form")
            }
            Self::Mta => tidy(
                value
                    .split_once(';')
                    .is_some_and(|(kind, name)| is_token(kind.trim()) && !name.trim().is_empty()),
                "is not of the form `dns; name`",
            ),
            Self::Ip => {
                valid(source_ip(value).is_some(), "is not an IP address")?;
                let strict = match text::strip_word(value, "IPv6:") {
                    Some(v6) => v6.parse::<std::net::Ipv6Addr>().is_ok(),
                    None => value
                        .bytes()
                        .all(|byte| byte.is_ascii_digit() || byte == b'.'),
                };
                tidy(
                    strict,
                    "should be a dotted quad, or `IPv6:` and the address",
                )
            }
            Self::Port => valid(
                is_digits(value) && value.parse::<u16>().is_ok_and(|port| port > 0),
                "is not a port from 1 to 65535",
            ),
            Self::Number => valid(
                is_digits(value) && value.parse::<u32>().is_ok_and(|n| n > 0),
                "is not a number from 1 to 4294967295",
            ),
            Self::AuthResults => {
                let results = auth_results::parse(raw);
                let says_none = value
                    .rsplit(';')
                    .next()
                    .is_some_and(|last| last.trim().eq_ignore_ascii_case("none"));
                require(
                    says_none || !results.verdicts.is_empty(),
                    Code::UnreadableAuthResults,
                    "holds no method=result",
                )?;
                tidy(
                    results.server.is_some(),
                    "does not name the server that checked",
                )
            }
            Self::Domain => {
                valid(!domains(value).is_empty(), "is not a domain")?;
                tidy(address::is_domain(value), "is not one plain ASCII domain")
            }
            Self::Uri => {
                let bare = uri(value);
                let scheme = bare
                    .split_once(':')
                    .map(|(scheme, _)| scheme)
                    .unwrap_or_default();
                let has_scheme = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
                    && scheme
                        .bytes()
                        .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
                valid(
                    has_scheme || (bare.contains('.') && !bare.contains(' ')),
                    "is not a URI",
                )?;
                tidy(
                    has_scheme && !value.starts_with('<') && !bare.contains(' '),
                    "is not one plain URI",
                )
            }
            Self::OneOf(known) => require(
                known.iter().any(|name| name.eq_ignore_ascii_case(value)),
                Code::UnknownValue,
                "is not a defined value",
            ),
            Self::Identity => tidy(
                value
                    .rsplit_once('@')
                    .is_some_and(|(_, domain)| address::is_domain(domain)),
                "is not of the form [local]@domain",
            ),
            Self::Base64 => tidy(
                value
                    .bytes()
                    .all(|b| b.is_ascii_alphanumeric() || b"+/= \t".contains(&b)),
                "is not base64",
            ),
            Self::Quoted => tidy(
                value.len() > 1 && value.starts_with('"') && value.ends_with('"'),
                "is not a quoted string",
            ),
            Self::SpfRecord => tidy(
                value.splitn(3, ':').count() == 3 && value.ends_with('"'),
                "is not of the form txt : domain : \"record\"",
            ),
            Self::Alignment => {
                let methods = value.to_ascii_lowercase().replace([' ', '\t'], "");
                let known =
                    ["none", "dkim", "spf", "dkim,spf", "spf,dkim"].contains(&methods.as_str());
                require(
                    known,
                    Code::UnknownValue,
                    "is not `none` or a list of dkim and spf",
                )
            }
        }
    }
}

fn is_token(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_graphic() && !b"()<>@,;:\\\"/[]?=".contains(&byte))
}

/// The address in a Source-IP, also after a host name. 0.0.0.0 is how some loops say that they do not know.
pub fn source_ip(value: &str) -> Option<std::net::IpAddr> {
    address::ip(value)
        .or_else(|| address::first_ip(text::clip(value, 512)))
        .filter(|ip| !ip.is_unspecified())
}

/// The lower-case domains in a value. A value with other words in it has none.
pub fn domains(value: &str) -> Vec<String> {
    let value = address::without_comments(value);
    let words = value
        .split([' ', '\t', ',', ';'])
        .filter(|word| !word.is_empty())
        .take(64);
    let names: Vec<_> = words
        .map(|word| address::domain_of(word.trim_matches(['<', '>', '"'])))
        .collect();
    let is_plausible = |name: &String| {
        address::is_domain(&address::ascii_domain(name)) && (names.len() == 1 || name.contains('.'))
    };
    if names.iter().all(is_plausible) {
        names
    } else {
        Vec::new()
    }
}

/// A URI without brackets or a comment after it. Parentheses inside it stay.
pub fn uri(value: &str) -> &str {
    let value = value
        .split_once(" (")
        .filter(|_| value.ends_with(')'))
        .map_or(value, |(uri, _)| uri)
        .trim();
    value
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .unwrap_or(value)
}
