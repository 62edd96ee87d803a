//! Tries the customer command.

use std::net::Ipv4Addr;

use jiff::Timestamp;

use super::finding::Finding;
use crate::{
    config::Config,
    index::{owners::Question, records::instant},
    workflow::customer_lookup::exchange,
};

/// `None` if the desk has no such command. The question is about documentation names, and its answer is not kept.
pub fn command(config: &Config) -> Option<Finding> {
    let command = config.index.owners.command.as_ref()?;
    if let Err(error) = command.refresh() {
        return Some(Finding::Fix(error.to_string()));
    }
    let question = Question {
        ip: Some(Ipv4Addr::new(192, 0, 2, 1).into()),
        port: None,
        time: Some(instant(Timestamp::now().as_second())),
        domain: Some("example.com".to_owned()),
    };
    let outcome = exchange(command, &[question]).and_then(|mut answers| answers.remove(0));
    Some(match outcome {
        Ok(answer) => Finding::Fine(format!(
            "desk.customer_command answers: 192.0.2.1 is {}",
            answer.name.as_deref().unwrap_or("not ours")
        )),
        Err(failure) => Finding::Fix(failure.to_string()),
    })
}
