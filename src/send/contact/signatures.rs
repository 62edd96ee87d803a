//! Verifies the DKIM signatures of an original, as they stood when it arrived.

use std::thread;

use jiff::Timestamp;
use mail_auth::{AuthenticatedMessage, DkimResult};

use super::{dns, findings::Collector, options::Options};
use crate::{compose::to_crlf, report::mime::Entity};

/// Each signature costs a query to a name that the sender chose.
const MOST_SIGNATURES: usize = 10;

/// A DKIM signature that verifies.
#[derive(Clone, Debug)]
pub struct Signature {
    pub domain: String,
    /// The names in its `h=` tag.
    pub signed_fields: Vec<String>,
}

/// The signatures that verify. Those that cannot be judged are named in `collector`.
pub fn verify(
    original: &Entity,
    arrival: Timestamp,
    options: &Options,
    collector: &mut Collector,
) -> Vec<Signature> {
    let count = original.headers.all("DKIM-Signature").count();
    if count == 0 {
        return Vec::new();
    }
    if count > MOST_SIGNATURES {
        collector.remark(format!(
            "DKIM is not checked: the original has more than {MOST_SIGNATURES} signatures"
        ));
        return Vec::new();
    }
    let bytes = to_crlf(&original.raw);
    let Some(message) = AuthenticatedMessage::parse(&bytes) else {
        return Vec::new();
    };

    // Each signature has a thread and a time limit of its own, so that a key which gets no answer
    // costs only its own signature.
    let mut verified = Vec::new();
    thread::scope(|scope| {
        let mut checks = Vec::new();
        for (index, header) in message
            .dkim_headers
            .iter()
            .take(MOST_SIGNATURES)
            .enumerate()
        {
            let single = with_one_signature(&message, index, arrival);
            let check = scope.spawn(move || passes(&single, options));
            checks.push((&header.header, check));
        }
        for (signature, check) in checks {
            let outcome = check.join();
            match outcome.unwrap_or_else(|_| Err("an internal error".into())) {
                Ok(true) => verified.push(Signature {
                    domain: signature.d.to_lowercase(),
                    signed_fields: signature.h.clone(),
                }),
                Ok(false) => {}
                Err(cause) => collector.failure(format!(
                    "The DKIM key look-up got no answer for {}: {cause}",
                    signature.d
                )),
            }
        }
    });
    verified
}

/// A copy of `message` in which only one signature is to be verified.
///
/// The parsed tags are changed, and not the header's bytes, which are what the signature covers.
fn with_one_signature<'a>(
    message: &AuthenticatedMessage<'a>,
    index: usize,
    arrival: Timestamp,
) -> AuthenticatedMessage<'a> {
    let mut header = message.dkim_headers[index].clone();
    let signature = &mut header.header;

    // mail-auth compares `x=` with the clock, but a report is written days after the message came,
    // and the time of arrival is the one to use (RFC 6376 §3.5). Zero stands for no expiry.
    let arrival = u64::try_from(arrival.as_second()).unwrap_or(0);
    if signature.x > signature.t && signature.x > arrival {
        signature.x = 0;
    }
    // We send no failure reports (RFC 6651), so the query for their address is not needed.
    signature.r = false;

    let mut single = message.clone();
    single.dkim_headers = vec![header];
    single
}

fn passes(message: &AuthenticatedMessage, options: &Options) -> Result<bool, String> {
    dns::with_resolver(options, async |authenticator| {
        for output in authenticator.verify_dkim(message).await {
            match output.result() {
                DkimResult::Pass => return Ok(true),
                DkimResult::TempError(error) => return Err(error.to_string()),
                _ => {}
            }
        }
        Ok(false)
    })
}
