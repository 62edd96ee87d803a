//! The one table of report fields and feedback types. Reading, checking, composing and help all go by it.

mod feedback_types;
mod syntax;
mod values;

pub use self::{
    feedback_types::{COMPOSABLE, TYPES, feedback_type, is_opt_out},
    syntax::Syntax,
    values::{domains, source_ip, uri},
};

/// How often a field may appear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Required,
    Once,
    Many,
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
