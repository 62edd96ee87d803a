//! A real SMTP server (the mailin crate) on loopback, with TLS, AUTH and faults on request.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use mailin::{Action, AuthMechanism, Handler, Response, Session, SessionBuilder, response};
use rustls::{ServerConfig, ServerConnection, StreamOwned, pki_types::PrivateKeyDer};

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
    /// What to do at the first line that starts so. `connect` is the greeting; `.` comes after the mail is taken.
    pub fault: Option<(&'static str, Fault)>,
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
    #[allow(deprecated, reason = "the product uses ring too")]
    pub fn start(script: Script) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let issued = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = PrivateKeyDer::try_from(issued.signing_key.serialize_der()).unwrap();
        let builder =
            ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into())
                .with_safe_default_protocol_versions()
                .unwrap();
        let tls = Arc::new(
            builder
                .with_no_client_auth()
                .with_single_cert(vec![issued.cert.der().clone()], key)
                .unwrap(),
        );
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            certificate: issued.cert.pem(),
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

    pub fn recover(&self) {
        self.log().script.fault = None;
    }
}

fn serve(mut stream: TcpStream, log: &Arc<Mutex<Log>>, tls: Arc<ServerConfig>) -> io::Result<()> {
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
    let mut line = if greets {
        b"connect".to_vec()
    } else {
        Vec::new()
    };
    while !line.is_empty() || stream.read_until(b'\n', &mut line)? > 0 {
        let text = String::from_utf8_lossy(&line).trim_end().to_owned();
        log.lock().unwrap().lines.push(text.clone());
        let fault = script
            .fault
            .filter(|(at, _)| {
                if *at == "." {
                    text == "."
                } else {
                    text.starts_with(at)
                }
            })
            .map(|(_, fault)| fault);
        let answer = match fault {
            Some(Fault::Reply(_)) => None,
            _ if text == "connect" => Some(session.greeting()),
            _ => Some(session.process(&line)),
        };
        match (
            fault,
            script.ehlo.filter(|_| text.starts_with("EHLO")),
            answer,
        ) {
            (Some(Fault::Reply(reply)), ..) | (None, Some(reply), _) => {
                write!(stream.get_mut(), "{reply}\r\n")?
            }
            (Some(Fault::Stall), ..) => {
                log.lock().unwrap().is_stalled = true;
                return io::copy(&mut stream, &mut io::sink()).map(|_| false);
            }
            (None, _, Some(answer)) if answer.action == Action::NoReply => {}
            (None, _, Some(answer)) => {
                answer.write_to(stream.get_mut())?;
                if answer.action != Action::Reply {
                    return Ok(answer.action == Action::UpgradeTls);
                }
            }
            _ => break,
        }
        stream.get_mut().flush()?;
        line.clear();
    }
    Ok(false)
}
