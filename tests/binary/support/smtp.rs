//! A real SMTP server (the mailin crate) on loopback, with TLS, AUTH and faults on request.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use mailin::{Action, AuthMechanism, Handler, Response, Session, SessionBuilder, response};
use rustls::{ServerConfig, ServerConnection, StreamOwned, pki_types::PrivateKeyDer};

use super::wait_until;

pub const PASSWORD: &str = "s3cret word";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Security {
    #[default]
    None,
    Starttls,
    Tls,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Reply(&'static str),
    /// A reply that need not be UTF-8.
    RawReply(&'static [u8]),
    /// Replies, and closes the connection without reading any more.
    ReplyAndCut(&'static str),
    /// Keeps its answer back until the test calls `recover`.
    Hold,
    Cut,
    /// Says nothing more, and waits for the client to go.
    Stall,
}

#[derive(Clone, Default)]
pub struct Script {
    pub security: Security,
    pub needs_login: bool,
    /// Stands in for the server's own answer to EHLO.
    pub ehlo: Option<&'static str>,
    /// Stands in for the server's own answers to AUTH and to the lines that follow it.
    pub login_replies: &'static [&'static str],
    /// What to do at the first line that starts so. `connect` is the greeting; `.` comes after the mail is taken.
    pub fault: Option<(&'static str, Fault)>,
}

impl Script {
    fn fault_at(&self, line: &str) -> Option<Fault> {
        let (start, fault) = self.fault?;
        let applies = match start {
            "." => line == ".",
            _ => line.starts_with(start),
        };
        applies.then_some(fault)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Mail {
    pub from: String,
    pub to: Vec<String>,
    pub text: String,
    pub is_encrypted: bool,
}

#[derive(Default)]
pub struct Log {
    pub script: Script,
    pub mail: Vec<Mail>,
    pub lines: Vec<String>,
    pub is_stalled: bool,
}

pub struct Server {
    pub port: u16,
    /// The PEM certificate to trust.
    pub certificate: String,
    log: Arc<Mutex<Log>>,
}

struct Taker(Arc<Mutex<Log>>, Mail, Arc<Mutex<bool>>);

impl Handler for Taker {
    fn data_start(&mut self, _: &str, from: &str, _: bool, to: &[String]) -> Response {
        self.1 = Mail {
            from: from.into(),
            to: to.into(),
            text: String::new(),
            is_encrypted: *self.2.lock().unwrap(),
        };
        response::OK
    }

    fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.1.text += &String::from_utf8_lossy(bytes);
        Ok(())
    }

    fn data_end(&mut self) -> Response {
        self.0.lock().unwrap().mail.push(self.1.clone());
        response::OK
    }

    fn auth_plain(&mut self, _: &str, user: &str, password: &str) -> Response {
        if (user, password) == ("abuse", PASSWORD) {
            response::AUTH_OK
        } else {
            Response::custom(535, format!("{password} is wrong"))
        }
    }
}

impl Server {
    pub fn start(script: Script) -> Self {
        let names = ["127.0.0.1".to_owned()];
        Self::certified_as(script, &rcgen::CertificateParams::new(names).unwrap())
    }

    /// Starts a server with a self-signed certificate that has these properties.
    #[allow(deprecated, reason = "the product uses ring too")]
    pub fn certified_as(script: Script, properties: &rcgen::CertificateParams) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let key_pair = rcgen::KeyPair::generate().unwrap();
        let certificate = properties.self_signed(&key_pair).unwrap();
        let key = PrivateKeyDer::try_from(key_pair.serialize_der()).unwrap();
        let builder =
            ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into())
                .with_safe_default_protocol_versions()
                .unwrap();
        let tls = Arc::new(
            builder
                .with_no_client_auth()
                .with_single_cert(vec![certificate.der().clone()], key)
                .unwrap(),
        );
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            certificate: certificate.pem(),
            log: Arc::new(Mutex::new(Log {
                script,
                ..Log::default()
            })),
        };
        let log = Arc::clone(&server.log);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, tls) = (Arc::clone(&log), Arc::clone(&tls));
                std::thread::spawn(move || serve(stream, &log, tls));
            }
        });
        server
    }

    pub fn failing(at: &'static str, fault: Fault) -> Self {
        Self::start(Script {
            fault: Some((at, fault)),
            ..Script::default()
        })
    }

    pub fn log(&self) -> std::sync::MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    pub fn mail(&self) -> Vec<Mail> {
        self.log().mail.clone()
    }

    /// The lines received so far that start so. Each connection counts as a line `connect`.
    pub fn lines(&self, start: &str) -> Vec<String> {
        let mut lines = self.log().lines.clone();
        lines.retain(|line| line.starts_with(start));
        lines
    }

    pub fn recover(&self) {
        self.log().script.fault = None;
    }
}

fn serve(mut stream: TcpStream, log: &Arc<Mutex<Log>>, tls: Arc<ServerConfig>) -> io::Result<()> {
    // A reply that is still queued when the socket closes would be lost.
    stream.set_nodelay(true)?;
    let (script, is_encrypted) = (
        log.lock().unwrap().script.clone(),
        Arc::new(Mutex::new(false)),
    );
    let mut builder = SessionBuilder::new("mx.test.example");
    if script.security == Security::Starttls {
        builder.enable_start_tls();
    }
    if script.needs_login {
        builder.enable_auth(AuthMechanism::Plain);
    }
    let mut session = builder.build(
        Ipv4Addr::LOCALHOST.into(),
        Taker(Arc::clone(log), Mail::default(), Arc::clone(&is_encrypted)),
    );
    if script.security != Security::Tls && !converse(&mut session, &mut stream, log, &script, true)?
    {
        return Ok(());
    }
    let mut stream = StreamOwned::new(ServerConnection::new(tls).unwrap(), stream);
    *is_encrypted.lock().unwrap() = true;
    session.tls_active();
    converse(
        &mut session,
        &mut stream,
        log,
        &script,
        script.security == Security::Tls,
    )
    .map(drop)
}

/// Says whether to go on under TLS.
fn converse(
    session: &mut Session<Taker>,
    stream: &mut (impl Read + Write),
    log: &Mutex<Log>,
    script: &Script,
    greets: bool,
) -> io::Result<bool> {
    let mut stream = BufReader::new(stream);
    let mut login_replies: &[&str] = &[];
    let mut is_new = greets;
    loop {
        let mut line = Vec::new();
        if std::mem::take(&mut is_new) {
            line = b"connect".to_vec();
        } else if stream.read_until(b'\n', &mut line)? == 0 {
            return Ok(false);
        }
        let text = String::from_utf8_lossy(&line).trim_end().to_owned();
        log.lock().unwrap().lines.push(text.clone());
        if text.starts_with("AUTH") {
            login_replies = script.login_replies;
        }
        if let Some(reply) = login_replies.split_off_first() {
            say(stream.get_mut(), reply.as_bytes())?;
            continue;
        }
        let fault = script.fault_at(&text);
        let mut process = || match text.as_str() {
            "connect" => session.greeting(),
            _ => session.process(&line),
        };
        match fault {
            Some(Fault::Reply(reply)) => say(stream.get_mut(), reply.as_bytes())?,
            Some(Fault::RawReply(reply)) => say(stream.get_mut(), reply)?,
            Some(Fault::ReplyAndCut(reply)) => {
                say(stream.get_mut(), reply.as_bytes())?;
                return Ok(false);
            }
            Some(Fault::Cut) => {
                process();
                return Ok(false);
            }
            Some(Fault::Stall) => {
                process();
                log.lock().unwrap().is_stalled = true;
                io::copy(&mut stream, &mut io::sink())?;
                return Ok(false);
            }
            Some(Fault::Hold) => {
                let answer = process();
                log.lock().unwrap().is_stalled = true;
                wait_until("the test lets the server answer", || {
                    log.lock().unwrap().script.fault.is_none()
                });
                answer.write_to(stream.get_mut())?;
            }
            None => {
                let answer = process();
                if let Some(reply) = script.ehlo.filter(|_| text.starts_with("EHLO")) {
                    say(stream.get_mut(), reply.as_bytes())?;
                } else if answer.action != Action::NoReply {
                    answer.write_to(stream.get_mut())?;
                    if answer.action != Action::Reply {
                        return Ok(answer.action == Action::UpgradeTls);
                    }
                }
            }
        }
        stream.get_mut().flush()?;
    }
}

fn say(stream: &mut impl Write, reply: &[u8]) -> io::Result<()> {
    stream.write_all(&[reply, b"\r\n"].concat())?;
    stream.flush()
}
