//! The mail of a whole abuse mailbox: reports, notices, tables, feeds, forwards and ordinary mail.

use crate::packing::{mail_with, zip};

/// What differs from one mail to the next.
pub struct Particulars<'a> {
    pub number: usize,
    pub date: &'a str,
    /// The same time, as RFC 3339 writes it.
    pub time: &'a str,
    pub source_ip: &'a str,
    /// A MIME body with its Content-Type, of the size that spam has.
    pub body: &'a str,
}

/// Of twenty mails, six are ARF reports, for which this gives `None`.
pub fn mail(particulars: &Particulars) -> Option<String> {
    let rest = match particulars.number % 20 {
        0..=3 => login_notice(particulars),
        4 | 5 => phishing_notice(particulars),
        6 => zipped_table(particulars),
        7 | 8 => acns(particulars),
        9 | 10 => forward(particulars),
        11..=13 => ordinary(particulars),
        _ => return None,
    };
    let Particulars { number, date, .. } = particulars;
    Some(format!(
        "Received: from out.sensor.example (out.sensor.example [203.0.113.9])\n\
         \tby mx.desk.example; {date}\nTo: abuse@desk.example\nDate: {date}\n\
         Message-ID: <{number}@sensor.example>\nMIME-Version: 1.0\n{rest}"
    ))
}

fn login_notice(particulars: &Particulars) -> String {
    let Particulars {
        time, source_ip, ..
    } = particulars;
    let log_line =
        format!("{time} sshd[411]: Failed password for root from {source_ip} port 50211\n");
    format!(
        "From: security@sensor.example\nSubject: Abuse from {source_ip}\n\nDear abuse team,\n\n\
         We have detected brute-force login attempts from {source_ip}, which is in your network,\n\
         against our server 203.0.113.20. Please investigate and stop this.\n\n{}",
        log_line.repeat(30)
    )
}

fn phishing_notice(particulars: &Particulars) -> String {
    let Particulars {
        number,
        time,
        source_ip,
        ..
    } = particulars;
    format!(
        "From: takedown@brand.example\nSubject: Phishing site hosted on your network\n\
         Content-Type: text/html\n\n<p>We have found a phishing site on your network.</p>\
         <table><tr><td>URL</td><td>hxxp://site{number}[.]example/login</td></tr>\
         <tr><td>IP address</td><td>{source_ip}</td></tr><tr><td>Seen</td><td>{time}</td></tr>\
         </table><p>Please remove it as soon as possible.</p>\n"
    )
}

fn zipped_table(particulars: &Particulars) -> String {
    let Particulars { number, time, .. } = particulars;
    let mut table = String::from("timestamp,ip,protocol,port,tag\n");
    for row in 1..=20 {
        table += &format!("{time},198.19.{}.{row},tcp,23,telnet\n", number % 250);
    }
    let archive = zip(&[("scan_telnet.csv", table.as_bytes())]);
    mail_with("scan_telnet.csv.zip", &archive)
}

fn acns(particulars: &Particulars) -> String {
    let Particulars {
        number,
        time,
        source_ip,
        ..
    } = particulars;
    format!(
        "From: notices@rights.example\nSubject: Notice of claimed infringement {number}\n\n\
         A work of our client was shared from your network without permission.\n\n\
         <?xml version=\"1.0\"?>\n<Infringement xmlns=\"http://www.acns.net/ACNS\">\n\
         <Case><ID>{number}</ID></Case>\n<Source><TimeStamp>{time}</TimeStamp>\
         <IP_Address>{source_ip}</IP_Address><Port>6881</Port><Type>BitTorrent</Type></Source>\n\
         <Content><Item><Title>A film</Title></Item></Content>\n</Infringement>\n"
    )
}

fn forward(particulars: &Particulars) -> String {
    let Particulars {
        date,
        source_ip,
        body,
        ..
    } = particulars;
    format!(
        "From: pat@mail.example\nSubject: FW: Last chance\n\
         Content-Type: multipart/mixed; boundary=f\n\n--f\n\nThis is spam.\n--f\n\
         Content-Type: message/rfc822\n\n\
         Received: from out.shop.example (out.shop.example [{source_ip}])\n\
         \tby mx.mail.example; {date}\n\
         From: offers@shop.example\nTo: pat@mail.example\nSubject: Last chance\n{body}\n--f--\n"
    )
}

fn ordinary(particulars: &Particulars) -> String {
    let body = particulars.body;
    format!("From: news@shop.example\nSubject: This week's offers\n{body}\n")
}
