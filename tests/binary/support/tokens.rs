//! An OAuth token endpoint. Its nth answer has the tokens `access-n` and `refresh-n`.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    sync::{Arc, Mutex, MutexGuard},
    thread,
};

use serde_json::json;

#[derive(Default)]
pub struct State {
    pub requests: Vec<HashMap<String, String>>,
    pub life_seconds: u32,
    /// The error code to answer with. The description then quotes the request.
    pub refusal: Option<&'static str>,
}

pub struct Tokens {
    port: u16,
    state: Arc<Mutex<State>>,
}

impl Tokens {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(Mutex::new(State {
            life_seconds: 3600,
            ..State::default()
        }));
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            state: state.clone(),
        };
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let mut reader = BufReader::new(&socket);
                let header = reader
                    .by_ref()
                    .lines()
                    .map(Result::unwrap)
                    .take_while(|line| !line.is_empty());
                let lengths = header.filter_map(|line| {
                    line.to_lowercase()
                        .strip_prefix("content-length: ")?
                        .parse::<usize>()
                        .ok()
                });
                let mut form = vec![0; lengths.sum()];
                reader.read_exact(&mut form).unwrap();
                let mut state = state.lock().unwrap();
                state
                    .requests
                    .push(url::form_urlencoded::parse(&form).into_owned().collect());
                let count = state.requests.len();
                let (status, answer) = match state.refusal {
                    Some(code) => (
                        400,
                        json!({"error": code, "error_description": String::from_utf8_lossy(&form)}),
                    ),
                    None => (
                        200,
                        json!({
                            "access_token": format!("access-{count}"),
                            "refresh_token": format!("refresh-{count}"),
                            "expires_in": state.life_seconds,
                        }),
                    ),
                };
                write!(
                    &socket,
                    "HTTP/1.1 {status} X\r\nConnection: close\r\n\r\n{answer}"
                )
                .unwrap();
            }
        });
        server
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn table(&self) -> String {
        let url = format!("http://127.0.0.1:{}/token", self.port);
        format!(
            "[oauth.work]\ntoken_url = \"{url}\"\nclient_id = \"desk\"\nclient_secret_command = \"echo hush\"\n"
        )
    }
}
