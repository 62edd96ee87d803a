//! The questions that `arfdesk init` asks on a terminal.

use std::{
    io::{self, Write},
    path::{self, Path, PathBuf},
};

use anyhow::ensure;
use crossterm::{
    event::{self, Event, KeyCode, KeyModifiers},
    terminal,
};

use crate::{compose::values, config::Setting};

/// The sections as the example config names them.
const FETCH: &str = "fetch.abuse";
const OAUTH: &str = "oauth.work";
const OAUTH_NAME: &str = "work";

const PLACES: &str = "Where is the mail for abuse@?
  1  In a Maildir on this machine
  2  At Microsoft 365
  3  At Google Workspace
  4  On another IMAP server";
const THEN_CHECK: &str = "Run `arfdesk doctor` to check it, then `arfdesk`.";
const THEN_SIGN_IN: &str =
    "Run `arfdesk login` to sign in, `arfdesk doctor` to check it, then `arfdesk`.";

pub struct Answers {
    pub settings: Vec<Setting>,
    pub secret: Option<Secret>,
    pub next_step: &'static str,
}

/// A password or a client secret, and the file from which the settings will read it.
pub struct Secret {
    pub path: PathBuf,
    pub text: String,
}

/// How a section signs in.
#[derive(Clone, Copy)]
struct Login<'a> {
    username: &'a str,
    /// `password_command` or `oauth`.
    key: &'static str,
    value: &'a str,
}

impl<'a> Login<'a> {
    fn by_password(username: &'a str, command: &'a str) -> Self {
        Self {
            username,
            key: "password_command",
            value: command,
        }
    }

    fn by_oauth(username: &'a str) -> Self {
        Self {
            username,
            key: "oauth",
            value: OAUTH_NAME,
        }
    }
}

struct Interview<'a> {
    config_file: &'a Path,
    out: &'a mut dyn Write,
    settings: Vec<Setting>,
    secret: Option<Secret>,
}

/// It writes no file, so that nothing is left behind when the user stops halfway.
pub fn hold(config_file: &Path, out: &mut dyn Write) -> anyhow::Result<Answers> {
    writeln!(out, "{PLACES}")?;
    let mut interview = Interview {
        config_file,
        out,
        settings: Vec::new(),
        secret: None,
    };
    let place = interview.ask_until("Number", "1", |answer| {
        ["1", "2", "3", "4"].contains(&answer)
    })?;
    let question = if place == "1" {
        "The Maildir"
    } else {
        "The Maildir to fetch into"
    };
    let maildir = interview.ask(question, "~/Maildir")?;
    // In the config, a relative path would start from that file's folder.
    let maildir = if maildir.starts_with('~') {
        maildir
    } else {
        path::absolute(maildir)?.display().to_string()
    };
    interview.set("", "maildir", &maildir);
    let address = interview.ask_until("The desk's mail address", "", |answer| {
        values::mailbox(answer).is_ok()
    })?;
    interview.set("identity", "from", &address);
    let address = values::mailbox(&address)
        .map_err(anyhow::Error::msg)?
        .address;
    let next_step = match place.as_str() {
        "1" => interview.own_smtp_server(None)?,
        "2" => interview.microsoft(&address)?,
        "3" => interview.google()?,
        _ => interview.imap_server(&address)?,
    };
    Ok(Answers {
        settings: interview.settings,
        secret: interview.secret,
        next_step,
    })
}

impl Interview<'_> {
    fn microsoft(&mut self, address: &str) -> anyhow::Result<&'static str> {
        writeln!(
            self.out,
            "These come from an application in Microsoft Entra; the manual's page on fetching has the steps."
        )?;
        self.set(OAUTH, "provider", "microsoft");
        let tenant = self.ask_for_value("Directory (tenant) id")?;
        self.set(OAUTH, "tenant", &tenant);
        let id = self.ask_for_value("Application (client) id")?;
        self.set(OAUTH, "client_id", &id);
        let secret = self.ask_secret("Client secret, or Enter to sign in as a person")?;
        if let Some(command) = &secret {
            self.set(OAUTH, "client_secret_command", command);
        }
        self.use_servers(
            ["outlook.office365.com", "smtp.office365.com"],
            Login::by_oauth(address),
        )?;
        Ok(if secret.is_some() {
            THEN_CHECK
        } else {
            THEN_SIGN_IN
        })
    }

    fn google(&mut self) -> anyhow::Result<&'static str> {
        const SERVERS: [&str; 2] = ["imap.gmail.com", "smtp.gmail.com"];
        let member = self.ask_until(
            "At Google, abuse@ is a group. The address of a member who gets its mail",
            "",
            |answer| values::mailbox(answer).is_ok(),
        )?;
        if let Some(command) = self.ask_secret("App password, or Enter to use OAuth")? {
            self.use_servers(SERVERS, Login::by_password(&member, &command))?;
            return Ok(THEN_CHECK);
        }
        self.set(OAUTH, "provider", "google");
        let id = self.ask_for_value("Client id of a desktop application")?;
        self.set(OAUTH, "client_id", &id);
        if let Some(command) = self.ask_secret("Client secret")? {
            self.set(OAUTH, "client_secret_command", &command);
        }
        self.use_servers(SERVERS, Login::by_oauth(&member))?;
        Ok(THEN_SIGN_IN)
    }

    fn imap_server(&mut self, address: &str) -> anyhow::Result<&'static str> {
        let host = self.ask_for_value("Name or name:port of the IMAP server")?;
        let username = self.ask("Username", address)?;
        let command = loop {
            if let Some(command) = self.ask_secret("Password")? {
                break command;
            }
        };
        let login = Login::by_password(&username, &command);
        self.use_server(FETCH, &host, Some(login));
        self.ask_how_far_back()?;
        self.own_smtp_server(Some(login))
    }

    fn own_smtp_server(&mut self, login: Option<Login>) -> anyhow::Result<&'static str> {
        let host = self.ask("SMTP server, or Enter to set up sending later", "")?;
        if !host.is_empty() {
            self.use_server("smtp", &host, login);
        }
        Ok(THEN_CHECK)
    }

    fn use_servers(&mut self, [imap, smtp]: [&str; 2], login: Login) -> anyhow::Result<()> {
        self.use_server(FETCH, imap, Some(login));
        self.use_server("smtp", smtp, Some(login));
        self.ask_how_far_back()
    }

    fn use_server(&mut self, section: &'static str, host: &str, login: Option<Login>) {
        let with_port = host
            .split_once(':')
            .and_then(|(name, port)| Some((name, port.parse::<u16>().ok()?)));
        self.set(section, "host", with_port.map_or(host, |(name, _)| name));
        if let Some((_, port)) = with_port {
            self.settings.push(Setting {
                section,
                key: "port",
                value: port.into(),
            });
            if port == 465 {
                self.set(section, "security", "tls");
            }
        }
        if let Some(Login {
            username,
            key,
            value,
        }) = login
        {
            self.set(section, "username", username);
            self.set(section, key, value);
        }
    }

    fn ask_how_far_back(&mut self) -> anyhow::Result<()> {
        let days = self.ask_until(
            "How many days of old mail to fetch, or all",
            "30",
            |answer| answer == "all" || answer.parse::<u16>().is_ok_and(|days| days < 36_000),
        )?;
        if days != "all" {
            self.set(FETCH, "since", &format!("{days}d"));
        }
        Ok(())
    }

    fn set(&mut self, section: &'static str, key: &'static str, value: &str) {
        self.settings.push(Setting {
            section,
            key,
            value: value.into(),
        });
    }

    fn ask(&mut self, question: &str, default: &str) -> anyhow::Result<String> {
        match default {
            "" => write!(self.out, "{question}: ")?,
            _ => write!(self.out, "{question} [{default}]: ")?,
        }
        self.out.flush()?;
        let mut answer = String::new();
        ensure!(
            io::stdin().read_line(&mut answer)? > 0,
            "no config was written"
        );
        Ok(if answer.trim().is_empty() {
            default
        } else {
            answer.trim()
        }
        .to_owned())
    }

    fn ask_for_value(&mut self, question: &str) -> anyhow::Result<String> {
        self.ask_until(question, "", |answer| !answer.is_empty())
    }

    fn ask_until(
        &mut self,
        question: &str,
        default: &str,
        is_good: impl Fn(&str) -> bool,
    ) -> anyhow::Result<String> {
        loop {
            let answer = self.ask(question, default)?;
            if is_good(&answer) {
                return Ok(answer);
            }
            writeln!(
                self.out,
                "That does not answer the question. Try again, or stop with Ctrl-C."
            )?;
        }
    }

    /// Gives the command that will print the secret from a file beside the config.
    fn ask_secret(&mut self, question: &str) -> anyhow::Result<Option<String>> {
        terminal::enable_raw_mode()?;
        let asked = write!(self.out, "{question} (not shown): ").and_then(|()| self.out.flush());
        let typed = asked.map_err(Into::into).and_then(|()| read_unseen());
        terminal::disable_raw_mode()?;
        writeln!(self.out)?;
        let secret = typed?;
        if secret.is_empty() {
            return Ok(None);
        }
        let path = path::absolute(self.config_file.with_extension("secret"))?;
        let command = format!(
            "cat '{}'",
            path.display().to_string().replace('\'', "'\\''")
        );
        self.secret = Some(Secret { path, text: secret });
        Ok(Some(command))
    }
}

/// Reads a line from a terminal that is in raw mode.
fn read_unseen() -> anyhow::Result<String> {
    let mut line = String::new();
    loop {
        let Event::Key(key) = event::read()? else {
            continue;
        };
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Enter => return Ok(line),
            KeyCode::Char('j') if is_control => return Ok(line),
            KeyCode::Backspace => drop(line.pop()),
            KeyCode::Char(typed) => {
                ensure!(!is_control, "no config was written");
                line.push(typed);
            }
            _ => {}
        }
    }
}
