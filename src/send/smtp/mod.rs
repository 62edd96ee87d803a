//! Sends one message over SMTP, stage by stage, so that a failure before the end of the data is
//! told from one after it.
//!
//! lettre supplies the commands, the SASL mechanisms and the reading of a server's extensions. The
//! connection is our own, because lettre's cannot fall back to HELO, greet with its own address,
//! read a reply that is not UTF-8, or trust a self-signed certificate.

mod connection;
mod greeting;
mod login;
mod options;
mod pacing;
mod probe;
mod reply;
mod session;
mod tls;
mod transaction;

use self::session::Session;
pub use self::{
    options::Options,
    pacing::{KeptConnection, Pacing},
    probe::probe,
};
use super::{
    envelope::{Envelope, PointOfNoReturn},
    outcome::Outcome,
};

pub(super) fn send(
    options: &Options,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Outcome {
    let pacing = &options.pacing;
    pacing.wait_for_turn();
    let mut session = match pacing
        .idle_session()
        .map_or_else(|| Session::open(options), Ok)
    {
        Ok(session) => session,
        Err(outage) => return Outcome::Outage(outage),
    };
    let outcome = transaction::send(&mut session, envelope, message, commit);
    // After any other outcome, the state of the dialogue is not known.
    // The long wait for the reply to the data must not hold for the next message's commands.
    if matches!(outcome, Outcome::Accepted(_))
        && session.connection.set_timeout(options.timeout).is_ok()
    {
        pacing.put_aside(session);
    }
    outcome
}
