//! Finds out whether a server would take our mail, and sends none.

use lettre::transport::smtp::authentication::Mechanism;

use super::{options::Options, reply::Reply, session::Session};
use crate::send::outcome::Outage;

/// An address that is nobody's, so that a server which verifies recipients contacts nobody (RFC 2606 §2).
const STRANGER: &str = "nobody@example.invalid";
const AUTHENTICATION_REQUIRED: u16 = 530;

/// Connects and logs in. Gives the server's name.
pub fn probe(options: &Options, sender: Option<&str>) -> Result<String, Outage> {
    let mut session = Session::open(options)?;
    if options.login.is_none()
        && let Some(reply) = refusal_of_strangers(&mut session, sender.unwrap_or_default())
    {
        let offers = &session.offers;
        let takes_passwords = offers
            .mechanism(&[Mechanism::Plain, Mechanism::Login])
            .is_some();
        let takes_tokens = offers.mechanism(&[Mechanism::Xoauth2]).is_some();
        let advice = match (takes_passwords, takes_tokens) {
            (true, _) => "it needs a login, so set smtp.username and smtp.password_command",
            (false, true) => "it needs a login by XOAUTH2, so set smtp.username and smtp.oauth",
            (false, false) => {
                "it offers no login on this connection, so check smtp.security and smtp.port"
            }
        };
        return Err(Outage::temporary(format!(
            "the server answered {reply}; {advice}"
        )));
    }
    Ok(session.offers.server_name().to_owned())
}

/// Some servers ask for the login at MAIL, and others only when they see an outside recipient.
fn refusal_of_strangers(session: &mut Session, sender: &str) -> Option<Reply> {
    for command in [
        format!("MAIL FROM:<{sender}>\r\n"),
        format!("RCPT TO:<{STRANGER}>\r\n"),
    ] {
        let reply = session.connection.command(command).ok()?;
        if !reply.is_success() {
            let words = reply.to_string().to_lowercase();
            let is_about_access = ["authenticat", "relay", "access denied"]
                .iter()
                .any(|sign| words.contains(sign));
            return (reply.code == AUTHENTICATION_REQUIRED || is_about_access).then_some(reply);
        }
    }
    None
}
