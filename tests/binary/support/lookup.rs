//! A DNS server and an RDAP server on loopback, which note what they are asked.

use std::{
    io::{BufRead, BufReader, Write},
    net::{Ipv4Addr, TcpListener, UdpSocket},
    sync::{Arc, Mutex},
};

use mail_auth::hickory_resolver::proto::{
    op::{Message, ResponseCode},
    rr::{RData, Record, rdata::TXT},
};

pub struct Server {
    pub port: u16,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Server {
    pub fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }

    /// Answers TXT queries from `records`. With `None` it never answers.
    pub fn dns(records: Option<Vec<(String, String)>>) -> Self {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let server = Self {
            port: socket.local_addr().unwrap().port(),
            asked: Arc::default(),
        };
        let (asked, mut buffer) = (Arc::clone(&server.asked), [0; 1500]);
        std::thread::spawn(move || {
            while let Ok((length, client)) = socket.recv_from(&mut buffer) {
                let mut message = Message::from_vec(&buffer[..length])
                    .unwrap()
                    .into_response();
                let name = message.queries[0].name().clone();
                asked.lock().unwrap().push(name.to_string());
                let Some(records) = &records else { continue };
                match records.iter().find(|(known, _)| *known == name.to_string()) {
                    // In several strings, as long records come.
                    Some((_, text)) => {
                        _ = message.add_answer(Record::from_rdata(
                            name,
                            60,
                            RData::TXT(TXT::try_new(text.as_bytes().chunks(9)).unwrap()),
                        ))
                    }
                    None => message.metadata.response_code = ResponseCode::NXDomain,
                }
                socket.send_to(&message.to_vec().unwrap(), client).unwrap();
            }
        });
        server
    }

    /// Answers each path with a status line, which may be followed by header lines, and a body. Others get 404.
    pub fn http(pages: &'static [(&str, &str, &str)]) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            asked: Arc::default(),
        };
        let asked = Arc::clone(&server.asked);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let request: Vec<_> = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect();
                let path = request[0].split(' ').nth(1).unwrap();
                asked.lock().unwrap().push(path.to_owned());
                let (_, status, body) = pages
                    .iter()
                    .find(|(known, ..)| *known == path)
                    .unwrap_or(&("", "404 Not Found", ""));
                write!(
                    stream,
                    "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
                    body.len()
                )
                .unwrap();
            }
        });
        server
    }
}
