//! A proxy on loopback that makes a server seem far away. It adds delay, and does not limit the rate.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

struct Packet {
    due: Instant,
    bytes: Vec<u8>,
}

/// Gives the port of a proxy for `server_port`. It lasts until the benchmark ends.
pub fn start(server_port: u16, round_trip: Duration) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for client in listener.incoming() {
            let client = client.unwrap();
            let server = TcpStream::connect(("127.0.0.1", server_port)).unwrap();
            pass_on(&client, &server, round_trip / 2);
            pass_on(&server, &client, round_trip / 2);
        }
    });
    port
}

/// One thread reads and another writes, so that the delays of successive packets overlap as on a wire.
fn pass_on(from: &TcpStream, to: &TcpStream, delay: Duration) {
    let mut from = from.try_clone().unwrap();
    let mut to = to.try_clone().unwrap();
    to.set_nodelay(true).unwrap();
    let (wire, arrivals) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = vec![0; 64 * 1024];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            let packet = Packet {
                due: Instant::now() + delay,
                bytes: buffer[..count].to_vec(),
            };
            if wire.send(packet).is_err() {
                break;
            }
        }
    });
    thread::spawn(move || {
        for packet in arrivals {
            thread::sleep(packet.due.saturating_duration_since(Instant::now()));
            if to.write_all(&packet.bytes).is_err() {
                break;
            }
        }
        // The other end may have gone already.
        let _ = to.shutdown(Shutdown::Write);
    });
}
