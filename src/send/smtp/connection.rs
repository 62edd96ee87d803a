//! A connection to an SMTP server: commands go out and replies come in, each under a time limit.

use std::{
    fmt::Display,
    io::{self, BufReader, ErrorKind, Write},
    net::{IpAddr, Shutdown, SocketAddr, TcpStream},
    time::Duration,
};

use lettre::transport::smtp::commands::Quit;
use rustls::ClientConnection;

use super::reply::Reply;
use crate::tls::Stream;

/// By then the outcome is settled, and a slow server must not hold up recording it.
const GOODBYE_TIMEOUT: Duration = Duration::from_millis(500);

/// It says QUIT when it is dropped.
pub struct Connection {
    stream: BufReader<Stream>,
    timeout: Duration,
}

impl Connection {
    pub fn open(addresses: &[SocketAddr], timeout: Duration) -> io::Result<Self> {
        let stream = BufReader::new(Stream::connect(addresses, timeout)?);
        Ok(Self { stream, timeout })
    }

    fn socket(&self) -> &TcpStream {
        &self.stream.get_ref().socket
    }

    pub fn own_address(&self) -> io::Result<IpAddr> {
        Ok(self.socket().local_addr()?.ip())
    }

    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    pub fn set_timeout(&mut self, timeout: Duration) -> io::Result<()> {
        self.timeout = timeout;
        self.socket().set_read_timeout(Some(timeout))?;
        self.socket().set_write_timeout(Some(timeout))
    }

    pub fn encrypt(&mut self, tls: ClientConnection) -> io::Result<()> {
        // Bytes that arrived unencrypted would later be read as if they had come under TLS.
        if !self.stream.buffer().is_empty() {
            let _ = self.socket().shutdown(Shutdown::Both);
            return Err(io::Error::other("data followed the reply to STARTTLS"));
        }
        let handshake = self.stream.get_mut().encrypt(tls);
        handshake.map_err(|error| self.name_timeout(error))
    }

    /// Sends one command, which ends in CRLF as lettre's do, and reads the reply.
    pub fn command(&mut self, command: impl Display) -> io::Result<Reply> {
        let line = command.to_string();
        let is_one_line = line
            .strip_suffix("\r\n")
            .is_some_and(|text| !text.contains(['\r', '\n']));
        if !is_one_line {
            return Err(io::Error::other("a command had a line break in it"));
        }
        self.write(line.as_bytes())?;
        self.read_reply()
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = self.stream.get_mut().write_all(bytes);
        written.map_err(|error| self.name_timeout(error))
    }

    pub fn read_reply(&mut self) -> io::Result<Reply> {
        Reply::read(&mut self.stream).map_err(|error| self.name_timeout(error))
    }

    /// The system's words for a timeout are "resource temporarily unavailable".
    fn name_timeout(&self, error: io::Error) -> io::Error {
        match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => io::Error::other(format!(
                "the server was silent for {} s",
                self.timeout.as_secs()
            )),
            _ => error,
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.set_timeout(GOODBYE_TIMEOUT).is_ok() {
            let _ = self.command(Quit);
        }
    }
}
