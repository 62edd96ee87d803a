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
    let offers = |mechanisms| session.offers.mechanism(mechanisms).is_some();
    let advice = if offers(&[Mechanism::Plain, Mechanism::Login]) {
        Some("it needs a login, so set smtp.username and smtp.password_command")
    } else if offers(&[Mechanism::Xoauth2]) {
        Some("it needs a login by XOAUTH2, so set smtp.username and smtp.oauth")
    } else {
        None
    };
    // Only a server that offers a login can be missing one, so no other sees a MAIL command.
    if let Some(advice) = advice.filter(|_| options.login.is_none())
        && let Some(reply) = refusal_of_strangers(&mut session, sender.unwrap_or_default())
    {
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
