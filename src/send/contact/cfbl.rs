//! Decides whether an original's CFBL-Address may be written to (RFC 9477 §3.1).

use super::signatures::Signature;
use crate::report::{address, headers::Headers};

const MOST_ADDRESSES: usize = 16;

/// The address in one CFBL-Address field.
pub struct Listed {
    pub address: String,
    /// Why it must not be used, if so.
    pub objection: Option<&'static str>,
}

/// How many instances of each field a signature must cover to vouch for one CFBL-Address.
struct Coverage {
    addresses: usize,
    feedback_ids: usize,
}

impl Coverage {
    fn is_met_by(&self, signature: &Signature) -> bool {
        times_signed(signature, "CFBL-Address") >= self.addresses
            && times_signed(signature, "CFBL-Feedback-ID") >= self.feedback_ids
    }
}

pub fn addresses(headers: &Headers, signatures: &[Signature]) -> Vec<Listed> {
    let address_count = headers.all("CFBL-Address").count();
    let feedback_ids = headers.all("CFBL-Feedback-ID").count();
    let mut listed = Vec::new();
    for (index, value) in headers.all("CFBL-Address").take(MOST_ADDRESSES).enumerate() {
        let Some(address) = address::first(value) else {
            continue;
        };
        // Each name in `h=` covers one instance, counted from the bottom (RFC 6376 §5.4.2).
        let needed = Coverage {
            addresses: address_count - index,
            feedback_ids,
        };
        let objection = objection(&address, &needed, headers, signatures);
        listed.push(Listed { address, objection });
    }
    listed
}

fn objection(
    contact: &str,
    needed: &Coverage,
    headers: &Headers,
    signatures: &[Signature],
) -> Option<&'static str> {
    if headers.all("From").count() != 1 {
        return Some("the original does not have exactly one From");
    }
    let author_domain = address::domain_of(&headers.address("From").unwrap_or_default());
    let contact_domain = address::domain_of(contact);
    let covers = |signature: &Signature| needed.is_met_by(signature);

    if address::is_within(&contact_domain, &author_domain) {
        let is_covered = signatures_of(&author_domain, signatures).any(covers);
        return (!is_covered).then_some("no valid DKIM signature of the From domain covers it");
    }

    // The address is a third party's, so both that party and the author must have signed.
    if !signatures_of(&contact_domain, signatures).any(covers) {
        return Some("no valid DKIM signature of its own domain covers it");
    }
    // An author who signs before the service provider adds the fields does not list them.
    let author_vouches = signatures_of(&author_domain, signatures)
        .any(|signature| covers(signature) || times_signed(signature, "CFBL-Address") == 0);
    (!author_vouches).then_some("the From domain has no valid DKIM signature")
}

/// The signatures by `domain`, or by a domain above it.
fn signatures_of<'a>(
    domain: &'a str,
    signatures: &'a [Signature],
) -> impl Iterator<Item = &'a Signature> {
    signatures
        .iter()
        .filter(move |signature| address::is_within(domain, &signature.domain))
}

fn times_signed(signature: &Signature, field: &str) -> usize {
    let names = signature.signed_fields.iter();
    names
        .filter(|name| name.trim().eq_ignore_ascii_case(field))
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The addresses that may be used, given further header fields, and for each signature its
    /// domain and its `h=` tag.
    fn usable(fields: &[(&str, &str)], signed: &[(&str, &str)]) -> Vec<String> {
        let from = ("From", "news@shop.example");
        let headers: Headers = [from].iter().chain(fields).copied().collect();
        let mut signatures = Vec::new();
        for &(domain, names) in signed {
            signatures.push(Signature {
                domain: domain.into(),
                signed_fields: names.split(':').map(Into::into).collect(),
            });
        }
        addresses(&headers, &signatures)
            .into_iter()
            .filter(|listed| listed.objection.is_none())
            .map(|listed| listed.address)
            .collect()
    }

    #[test]
    fn an_address_needs_a_signature_that_covers_it() {
        let own = ("CFBL-Address", "fbl@m.shop.example; report=arf");
        assert_eq!(
            usable(&[own], &[("shop.example", "from:cfbl-address")]),
            ["fbl@m.shop.example"]
        );
        assert!(usable(&[own], &[("shop.example", "from")]).is_empty());
        assert!(usable(&[own], &[("other.example", "from:cfbl-address")]).is_empty());
        assert!(
            usable(
                &[own, ("CFBL-Feedback-ID", "1:2")],
                &[("shop.example", "from:cfbl-address")]
            )
            .is_empty()
        );
    }

    #[test]
    fn an_address_added_on_top_is_not_covered() {
        let fields = [
            ("CFBL-Address", "spy@shop.example"),
            ("CFBL-Address", "fbl@shop.example"),
        ];
        assert_eq!(
            usable(&fields, &[("shop.example", "from:cfbl-address")]),
            ["fbl@shop.example"]
        );
    }

    #[test]
    fn a_third_party_needs_both_signatures() {
        let field = ("CFBL-Address", "fbl@esp.example");
        let provider = ("esp.example", "from:cfbl-address");
        assert!(usable(&[field], &[provider]).is_empty());
        assert!(usable(&[field], &[("shop.example", "from:cfbl-address")]).is_empty());
        assert_eq!(
            usable(&[field], &[provider, ("shop.example", "from")]),
            ["fbl@esp.example"]
        );
    }
}
