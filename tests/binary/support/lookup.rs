//! A DNS server, an RDAP server and a SOCKS proxy on loopback, which note what they are asked.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream, UdpSocket},
    sync::{Arc, Mutex},
};

use mail_auth::hickory_resolver::proto::{
    op::{Message, ResponseCode},
    rr::{RData, Record, RecordType, rdata::TXT},
};

/// As the value of a DNS record: queries for that name get no answer at all.
pub const SILENCE: &str = "(silence)";

/// A path, a status line that header lines may follow, and a body.
pub type Page = (&'static str, &'static str, &'static str);

#[derive(Clone)]
pub struct Server {
    pub port: u16,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn on(port: u16) -> Self {
        Self {
            port,
            asked: Arc::default(),
        }
    }

    pub fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }

    fn note(&self, question: &str) {
        self.asked.lock().unwrap().push(question.to_owned());
    }

    /// Answers from `records`, as an A record where the value is an address, and otherwise as TXT.
    /// With `None` it never answers.
    pub fn dns(records: Option<Vec<(String, String)>>) -> Self {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let handle = Self::on(socket.local_addr().unwrap().port());
        let server = handle.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 1500];
            while let Ok((length, client)) = socket.recv_from(&mut buffer) {
                let mut message = Message::from_vec(&buffer[..length])
                    .unwrap()
                    .into_response();
                let name = message.queries[0].name().clone();
                server.note(&name.to_string());
                let Some(records) = &records else { continue };
                match records.iter().find(|(known, _)| *known == name.to_string()) {
                    Some((_, value)) if value == SILENCE => continue,
                    Some((_, value)) => {
                        let data = record_data(value, message.queries[0].query_type());
                        message.add_answer(Record::from_rdata(name, 60, data));
                    }
                    None => message.metadata.response_code = ResponseCode::NXDomain,
                }
                socket.send_to(&message.to_vec().unwrap(), client).unwrap();
            }
        });
        handle
    }

    /// Serves `pages`, and 404 for other paths. Pages with the same path are served in turn.
    pub fn http(pages: &'static [Page]) -> Self {
        Self::tcp(move |server, stream| server.serve_page(stream, pages))
    }

    /// A SOCKS5 proxy that notes the target, connects nowhere, and serves `pages` itself.
    pub fn socks(pages: &'static [Page]) -> Self {
        Self::tcp(move |server, stream| {
            server.note(&accept_socks_request(stream));
            server.serve_page(stream, pages);
        })
    }

    fn tcp(serve: impl Fn(&Self, &mut TcpStream) + Send + 'static) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let handle = Self::on(listener.local_addr().unwrap().port());
        let server = handle.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                serve(&server, &mut stream);
            }
        });
        handle
    }

    fn serve_page(&self, stream: &mut TcpStream, pages: &[Page]) {
        let request: Vec<_> = BufReader::new(&*stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let path = request[0].split(' ').nth(1).unwrap();
        let earlier = self.asked().iter().filter(|asked| *asked == path).count();
        self.note(path);
        let versions = pages.iter().filter(|(known, ..)| *known == path);
        let (_, status, body) =
            versions
                .take(earlier + 1)
                .last()
                .unwrap_or(&("", "404 Not Found", ""));
        let length = body.len();
        let response = format!(
            "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        );
        stream.write_all(response.as_bytes()).unwrap();
    }
}

fn record_data(value: &str, kind: RecordType) -> RData {
    match value.parse::<Ipv4Addr>() {
        Ok(address) if kind == RecordType::A => RData::A(address.into()),
        // The text is cut into several strings, as long records are.
        _ => RData::TXT(TXT::try_new(value.as_bytes().chunks(9)).unwrap()),
    }
}

/// Goes through the handshake of RFC 1928 for an IPv4 target, and gives that target.
fn accept_socks_request(stream: &mut TcpStream) -> String {
    let mut greeting = [0; 3];
    stream.read_exact(&mut greeting).unwrap();
    assert_eq!(greeting, [5, 1, 0]);
    stream.write_all(&[5, 0]).unwrap();

    let mut request = [0; 10];
    stream.read_exact(&mut request).unwrap();
    assert_eq!(request[..4], [5, 1, 0, 1]);
    stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
    let address = Ipv4Addr::new(request[4], request[5], request[6], request[7]);
    format!("{address}:{}", u16::from_be_bytes([request[8], request[9]]))
}
