//! A network between a desk and its server that can be made to fail.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    None,
    /// The connection breaks in place of the next commit.
    LoseCommit,
    /// The next commit reaches the server, and the connection breaks before the answer.
    LoseAnswerToCommit,
    /// Nothing gets through, and nothing is closed.
    Silence,
}

pub struct Relay {
    pub port: u16,
    fault: Arc<Mutex<Fault>>,
}

impl Relay {
    pub fn to(server_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            fault: Arc::new(Mutex::new(Fault::None)),
        };
        let fault = Arc::clone(&relay.fault);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let server = TcpStream::connect(("127.0.0.1", server_port)).unwrap();
                let mut answers = server.try_clone().unwrap();
                let mut to_client = client.try_clone().unwrap();
                thread::spawn(move || std::io::copy(&mut answers, &mut to_client));
                let fault = Arc::clone(&fault);
                thread::spawn(move || pass_requests(client, server, &fault));
            }
        });
        relay
    }

    pub fn set(&self, fault: Fault) {
        *self.fault.lock().unwrap() = fault;
    }

    pub fn has_struck(&self) -> bool {
        *self.fault.lock().unwrap() == Fault::None
    }
}

fn pass_requests(mut client: TcpStream, mut server: TcpStream, fault: &Mutex<Fault>) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = client.read(&mut buffer) {
        let request = &buffer[..length];
        let mut fault = fault.lock().unwrap();
        if *fault == Fault::Silence {
            continue;
        }
        if *fault != Fault::None && request.ends_with(b"COMMIT\0") {
            client.shutdown(Shutdown::Both).unwrap();
            if *fault == Fault::LoseAnswerToCommit {
                server.write_all(request).unwrap();
            }
            *fault = Fault::None;
            break;
        }
        let _ = server.write_all(request);
    }
    let _ = server.shutdown(Shutdown::Write);
}
