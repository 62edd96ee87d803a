//! The senders that the demo's mail is about, from assets/demo/senders.toml.

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Sender {
    /// Its share of the reports, against the other senders' weights.
    pub weight: usize,
    /// How far back its mail goes.
    pub days: usize,
    pub ips: Vec<String>,
    pub from: String,
    /// The template of its mail's body, without the `body-` at the start of the name.
    pub body: String,
    pub subjects: Vec<String>,
    /// How it is complained of. Each is a template's name, a space and a feedback type.
    pub forms: Vec<String>,
}

#[derive(Deserialize)]
struct File {
    sender: Vec<Sender>,
}

pub fn all() -> anyhow::Result<Vec<Sender>> {
    let file: File = toml::from_str(include_str!("../../../assets/demo/senders.toml"))?;
    Ok(file.sender)
}
