//! An IMAP server that knows only the commands of a fetch, and misbehaves as providers do.

use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex, MutexGuard},
    thread,
};

use base64::{Engine, engine::general_purpose::STANDARD};

pub const JUNK: &str = "Courrier ind&AOk-sirable";
/// Every message arrived on 3 March 2026 at 10:00 UTC.
pub const ARRIVAL: u64 = 1_772_532_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Quirk {
    NilBody,
    EmptyBody,
    PassedOver,
    CutShort,
    Refused,
    HugeByItsSize,
    HugeOnlyWhenFetched,
    UidAfterBody,
    /// With the back-off in milliseconds. It strikes once, as does the next.
    Throttled(u32),
    TokenExpires,
}

#[derive(Default)]
pub struct State {
    pub folders: BTreeMap<&'static str, BTreeMap<u32, String>>,
    pub validity: u32,
    pub quirks: BTreeMap<u32, Quirk>,
    /// The password or token that it takes.
    pub secret: String,
    pub takes_only_tokens: bool,
    pub answers_with_esearch: bool,
    pub commands: Vec<String>,
    pub connections: usize,
}

pub struct Imap {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

impl Imap {
    pub fn start(inbox: impl IntoIterator<Item = String>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let folders = [
            ("INBOX", (1..).zip(inbox).collect()),
            (JUNK, BTreeMap::new()),
        ]
        .into();
        let state = Arc::new(Mutex::new(State {
            folders,
            validity: 1,
            secret: "sesame".into(),
            ..State::default()
        }));
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            state: state.clone(),
        };
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let state = state.clone();
                thread::spawn(move || serve(socket, &state));
            }
        });
        server
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn add(&self, folder: &str, uid: u32, message: &str) {
        self.state()
            .folders
            .get_mut(folder)
            .unwrap()
            .insert(uid, message.into());
    }

    /// A config's table for it, less the secret.
    pub fn table(&self) -> String {
        format!(
            "[fetch.abuse]\nhost = \"127.0.0.1\"\nport = {}\nsecurity = \"none\"\nusername = \"abuse\"\n",
            self.port
        )
    }
}

fn serve(mut socket: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    socket.set_nodelay(true)?;
    state.lock().unwrap().connections += 1;
    let login = if state.lock().unwrap().takes_only_tokens {
        "LOGINDISABLED"
    } else {
        "AUTH=PLAIN"
    };
    write!(
        socket,
        "* OK [CAPABILITY IMAP4rev1 IMAP4rev2 AUTH=XOAUTH2 {login}] ready\r\n"
    )?;
    let mut lines = BufReader::new(socket.try_clone()?).lines();
    let mut folder = "INBOX";
    while let Some(line) = lines.next().transpose()? {
        let (tag, command) = line.split_once(' ').unwrap();
        state.lock().unwrap().commands.push(command.into());
        if command.starts_with("AUTHENTICATE") {
            socket.write_all(b"+ \r\n")?;
            let response = lines.next().unwrap_or(Ok(String::new()))?;
            let plain = String::from_utf8(STANDARD.decode(&response).unwrap()).unwrap();
            if plain
                .trim_end_matches('\x01')
                .ends_with(&state.lock().unwrap().secret)
            {
                write!(socket, "{tag} OK [CAPABILITY IMAP4rev1] in\r\n")?;
                continue;
            }
            if command.ends_with("XOAUTH2") {
                write!(socket, "+ {}\r\n", STANDARD.encode(r#"{"status":"401"}"#))?;
                lines.next();
            }
            write!(socket, "{tag} NO [AUTHENTICATIONFAILED] not {response}\r\n")?;
            continue;
        }
        let mut answer = String::new();
        let goes_on = respond(
            &mut state.lock().unwrap(),
            &mut folder,
            tag,
            command,
            &mut answer,
        );
        socket.write_all(answer.as_bytes())?;
        if !goes_on {
            break;
        }
    }
    Ok(())
}

/// Gives whether the connection stays open.
fn respond(
    state: &mut State,
    folder: &mut &'static str,
    tag: &str,
    command: &str,
    answer: &mut String,
) -> bool {
    let words: Vec<_> = command.split(' ').collect();
    match words[..] {
        ["LIST", ..] => {
            *answer += &format!(
                "* LIST () \"/\" INBOX\r\n* LIST (\\Junk) \"/\" \"{JUNK}\"\r\n* LIST (\\All) \"/\" All\r\n"
            )
        }
        ["EXAMINE", ..] => {
            *folder = if command.contains(JUNK) {
                JUNK
            } else {
                "INBOX"
            };
            *answer += &format!(
                "* {} EXISTS\r\n* OK [UIDVALIDITY {}] ok\r\n",
                state.folders[folder].len(),
                state.validity
            );
        }
        ["UID", "SEARCH", ..] if state.answers_with_esearch => {
            *answer += &format!("* ESEARCH (TAG \"{tag}\") UID ALL 1:2\r\n")
        }
        ["UID", "SEARCH", "UID", set, ref since @ ..] => {
            // Each test asks for a day after the arrival, or for none.
            let uids = if since.is_empty() {
                uids_in(set, &state.folders[folder])
            } else {
                Vec::new()
            };
            *answer += &format!(
                "* SEARCH{}\r\n",
                String::from_iter(uids.iter().map(|uid| format!(" {uid}")))
            );
        }
        ["UID", "FETCH", set, ..] => {
            for uid in uids_in(set, &state.folders[folder]) {
                let body = state.folders[folder][&uid].replace('\n', "\r\n");
                let (size, quirk) = (body.len(), state.quirks.get(&uid).copied());
                if !command.contains("BODY.PEEK[]") {
                    // The size is an estimate, as Microsoft's is.
                    let size = if quirk == Some(Quirk::HugeByItsSize) {
                        200 << 20
                    } else {
                        size / 2
                    };
                    *answer += &format!(
                        "* {uid} FETCH (UID {uid} RFC822.SIZE {size} INTERNALDATE \"03-Mar-2026 11:00:00 +0100\")\r\n"
                    );
                    continue;
                }
                let start = format!("* {uid} FETCH (UID {uid} BODY[]");
                let (text, is_last) = match quirk {
                    None | Some(Quirk::HugeByItsSize) => {
                        (format!("{start} {{{size}}}\r\n{body})\r\n"), false)
                    }
                    Some(Quirk::UidAfterBody) => (
                        format!("* {uid} FETCH (BODY[] {{{size}}}\r\n{body} UID {uid})\r\n"),
                        false,
                    ),
                    Some(Quirk::NilBody) => (format!("{start} NIL)\r\n"), false),
                    Some(Quirk::EmptyBody) => (format!("{start} {{0}}\r\n)\r\n"), false),
                    Some(Quirk::PassedOver) => (String::new(), false),
                    Some(Quirk::CutShort) => {
                        (format!("{start} {{{size}}}\r\n{}", &body[..size / 2]), true)
                    }
                    Some(Quirk::HugeOnlyWhenFetched) => {
                        (format!("{start} {{200000000}}\r\n{body}"), true)
                    }
                    Some(Quirk::Refused) => (
                        format!("{tag} NO The requested message could not be converted\r\n"),
                        true,
                    ),
                    Some(Quirk::Throttled(pause)) => (
                        format!(
                            "{tag} BAD Request is throttled. Suggested Backoff Time: {pause} milliseconds\r\n* BYE bye\r\n"
                        ),
                        true,
                    ),
                    Some(Quirk::TokenExpires) => {
                        state.secret = "access-2".into();
                        (
                            "* BYE Session invalidated - AccessTokenExpired\r\n".into(),
                            true,
                        )
                    }
                };
                *answer += &text;
                if matches!(quirk, Some(Quirk::Throttled(_) | Quirk::TokenExpires)) {
                    state.quirks.remove(&uid);
                }
                if is_last {
                    return false;
                }
            }
        }
        _ => panic!("a fetch must not send {command}"),
    }
    *answer += &format!("{tag} OK done\r\n");
    true
}

fn uids_in(set: &str, folder: &BTreeMap<u32, String>) -> Vec<u32> {
    let newest = folder.keys().next_back().copied().unwrap_or(0);
    let number = |word: &str| word.parse().unwrap_or(newest);
    let ranges = set
        .split(',')
        .map(|range| range.split_once(':').unwrap_or((range, range)));
    let ranges =
        ranges.map(|(one, other)| number(one).min(number(other))..=number(one).max(number(other)));
    ranges
        .flat_map(|range| folder.range(range).map(|(&uid, _)| uid))
        .collect()
}
