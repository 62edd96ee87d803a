//! The demo's SMTP server. A notice goes to a customer who answers it, and any other message to the demo's inbox.

use std::{
    io::{self, BufRead, BufReader},
    mem,
    net::{Ipv4Addr, TcpListener, TcpStream},
    path::PathBuf,
    thread,
};

use mailin::{Action, Handler, Response, SessionBuilder, response};

use super::customer;
use crate::mailbox::maildir;

/// What the desk's own server would add, so that a delivered report counts as authenticated.
const AUTHENTICATION_RESULTS: &[u8] =
    b"Authentication-Results: mx.desk.example; spf=pass smtp.mailfrom=desk.example\r\n";

struct Delivery {
    inbox: PathBuf,
    message: Vec<u8>,
}

impl Handler for Delivery {
    fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.message.extend_from_slice(bytes);
        Ok(())
    }

    fn data_end(&mut self) -> Response {
        if let Some(answer) = customer::answer_to(&self.message) {
            self.message.clear();
            customer::deliver_after_a_moment(answer, self.inbox.clone());
            return Response::custom(250, "the demo's customer will answer in a moment".into());
        }
        let message = [AUTHENTICATION_RESULTS, &mem::take(&mut self.message)].concat();
        let name = format!("new/{}", maildir::fresh_base());
        match maildir::deliver(&self.inbox, &name, &message) {
            Ok(()) => Response::custom(250, "delivered to the demo's Inbox".into()),
            Err(_) => response::INTERNAL_ERROR,
        }
    }
}

/// Gives the port, which the system chooses.
pub fn start(inbox: PathBuf) -> io::Result<u16> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let port = listener.local_addr()?.port();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let delivery = Delivery {
                inbox: inbox.clone(),
                message: Vec::new(),
            };
            thread::spawn(move || converse(&stream, delivery));
        }
    });
    Ok(port)
}

fn converse(mut stream: &TcpStream, delivery: Delivery) -> io::Result<()> {
    let mut session =
        SessionBuilder::new("mx.desk.example").build(Ipv4Addr::LOCALHOST.into(), delivery);
    let mut reader = BufReader::new(stream);
    let mut line = Vec::new();
    session.greeting().write_to(&mut stream)?;
    while reader.read_until(b'\n', &mut line)? > 0 {
        let answer = session.process(&mem::take(&mut line));
        if answer.action != Action::NoReply {
            answer.write_to(&mut stream)?;
        }
        if answer.action == Action::Close {
            break;
        }
    }
    Ok(())
}
