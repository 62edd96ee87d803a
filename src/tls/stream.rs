//! A socket that may be encrypted from any point on.
//!
//! rustls's own stream sends what it has left before it reads. That would hide the reply of a
//! server that refused a message halfway and hung up, so here reading never writes.

use std::{
    io::{self, ErrorKind, Read, Write},
    net::{SocketAddr, TcpStream},
    time::Duration,
};

use rustls::ClientConnection;

pub struct Stream {
    pub socket: TcpStream,
    tls: Option<ClientConnection>,
}

impl Stream {
    /// Connects to the first of the addresses that answers. `timeout` also bounds each read and write.
    pub fn connect(addresses: &[SocketAddr], timeout: Duration) -> io::Result<Self> {
        let mut last_error = io::Error::other("the name has no address");
        for address in addresses {
            match TcpStream::connect_timeout(address, timeout) {
                Ok(socket) => {
                    socket.set_nodelay(true)?;
                    socket.set_read_timeout(Some(timeout))?;
                    socket.set_write_timeout(Some(timeout))?;
                    return Ok(Self { socket, tls: None });
                }
                Err(error) => last_error = error,
            }
        }
        Err(last_error)
    }

    /// Whether or not the handshake succeeds, nothing goes out unencrypted afterwards.
    pub fn encrypt(&mut self, tls: ClientConnection) -> io::Result<()> {
        let tls = self.tls.insert(tls);
        while tls.is_handshaking() {
            tls.complete_io(&mut self.socket)?;
        }
        Ok(())
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(tls) = &mut self.tls else {
            return self.socket.read(buffer);
        };
        loop {
            match tls.reader().read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                // A reply marks its own end, so a close without TLS's notice hides nothing.
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                other => return other,
            }
            tls.read_tls(&mut self.socket)?;
            tls.process_new_packets().map_err(io::Error::other)?;
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(tls) = &mut self.tls else {
            return self.socket.write(bytes);
        };
        let taken = tls.writer().write(bytes)?;
        while tls.wants_write() {
            match tls.write_tls(&mut self.socket) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(_) => {}
                // The caller would offer the same bytes again, and rustls already has them.
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.socket.flush()
    }
}
