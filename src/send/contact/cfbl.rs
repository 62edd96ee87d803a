//! Decides whether an original's CFBL-Address may be written to (RFC 9477 §3.1).

use crate::report::{address, headers::Headers};

/// A DKIM signature that verifies.
#[derive(Clone, Debug)]
pub struct Signature {
    pub domain: String,
    pub signed_fields: Vec<String>,
}

impl Signature {
    fn covers(&self, name: &str) -> usize {
        self.signed_fields
            .iter()
            .filter(|signed| signed.trim().eq_ignore_ascii_case(name))
            .count()
    }
}

/// Each CFBL address, with why it must not be used if so.
pub fn addresses(
    headers: &Headers,
    signatures: &[Signature],
) -> Vec<(String, Result<(), &'static str>)> {
    let author = headers
        .address("From")
        .map(|from| address::domain_of(&from))
        .unwrap_or_default();
    let (count, ids) = (
        headers.all("CFBL-Address").count(),
        headers.all("CFBL-Feedback-ID").count(),
    );
    let judge = |index: usize, contact: &str| {
        // Each name in `h=` covers one instance, counted from the bottom (RFC 6376 §5.4.2).
        let covers = |signature: &Signature| {
            signature.covers("CFBL-Address") >= count - index
                && signature.covers("CFBL-Feedback-ID") >= ids
        };
        let of = |domain: String| {
            signatures
                .iter()
                .filter(move |signature| address::is_within(&domain, &signature.domain))
        };
        let domain = address::domain_of(contact);
        if headers.all("From").count() != 1 {
            Err("the original does not have exactly one From")
        } else if address::is_within(&domain, &author) {
            of(author.clone())
                .any(covers)
                .then_some(())
                .ok_or("no valid DKIM signature of the From domain covers it")
        } else if !of(domain).any(covers) {
            Err("no valid DKIM signature of its own domain covers it")
        } else {
            // An author who signs before the service provider adds the fields does not list them.
            let vouches =
                |signature: &Signature| covers(signature) || signature.covers("CFBL-Address") == 0;
            of(author.clone())
                .any(vouches)
                .then_some(())
                .ok_or("the From domain has no valid DKIM signature")
        }
    };
    let listed = headers.all("CFBL-Address").enumerate().take(16);
    listed
        .filter_map(|(index, value)| {
            address::list(value)
                .into_iter()
                .next()
                .map(|contact| (contact.clone(), judge(index, &contact)))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usable(fields: &[(&str, &str)], signatures: &[(&str, &str)]) -> Vec<String> {
        let headers: Headers = [("From", "news@shop.example")]
            .iter()
            .chain(fields)
            .copied()
            .collect();
        let signature = |(domain, signed): &(&str, &str)| Signature {
            domain: (*domain).into(),
            signed_fields: signed.split(':').map(Into::into).collect(),
        };
        let judged = addresses(
            &headers,
            &signatures.iter().map(signature).collect::<Vec<_>>(),
        );
        judged
            .into_iter()
            .filter(|(_, verdict)| verdict.is_ok())
            .map(|(contact, _)| contact)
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
        let (field, provider) = (
            ("CFBL-Address", "fbl@esp.example"),
            ("esp.example", "from:cfbl-address"),
        );
        assert!(usable(&[field], &[provider]).is_empty());
        assert!(usable(&[field], &[("shop.example", "from:cfbl-address")]).is_empty());
        assert_eq!(
            usable(&[field], &[provider, ("shop.example", "from")]),
            ["fbl@esp.example"]
        );
    }
}
