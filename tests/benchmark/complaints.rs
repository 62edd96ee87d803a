//! Complaints of the sizes that real ones have: a long header, a letter, and evidence that is small for most and huge for a
//! few. The median is near 14 KB, and the mean near 95 KB.

use base64::{Engine, engine::general_purpose::STANDARD};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{
    mailbox::{below, chance},
    mixed::Particulars,
    packing::zip,
};

const MEDIAN_EVIDENCE_BYTES: f64 = 9_500.0;
/// The standard deviation of the logarithm of the size.
const SPREAD: f64 = 2.03;
const MOST_EVIDENCE_BYTES: f64 = 6_000_000.0;
/// A mail that is larger than this has its size from an attachment.
const MOST_INLINE_BYTES: usize = 120_000;

const SENTENCES: [&str; 12] = [
    "We monitor our systems around the clock, and this activity was seen more than once.",
    "Please look into the matter and take whatever steps your terms of service provide for.",
    "If you are not the right contact for this network, kindly pass this message on.",
    "All times are in UTC, and the clocks of our servers are kept in step with NTP.",
    "The machine may have been compromised without the knowledge of its owner.",
    "We found your address in the abuse contact database of the regional registry.",
    "You do not need to reply, but we would be glad to hear once it has been dealt with.",
    "Our client has not authorised any use of its name, its logo or its other marks.",
    "Further evidence is available on request from https://sensor.example/evidence.",
    "Keep the reference in the subject when you write to us about this report.",
    "This message is meant only for its addressee. If it reached you in error, delete it.",
    "Sensor Security Ltd, 1 Example Street, Exampleton. Telephone +44 20 7946 0000.",
];

pub fn mail(particulars: &Particulars) -> String {
    let bytes = evidence_bytes(particulars.number);
    let is_inline = bytes <= MOST_INLINE_BYTES;
    let rest = match particulars.number % 20 {
        0..=4 if is_inline => letter_with_log(particulars, bytes),
        5..=10 if is_inline => html_letter(particulars, bytes),
        11..=14 if is_inline => forward(particulars, bytes),
        0 | 1 | 15 => {
            let log = log(particulars, bytes);
            with_file(particulars, "text/plain", "auth.log", log.as_bytes())
        }
        16 => {
            let table = table(particulars, bytes);
            with_file(particulars, "text/csv", "scan.csv", table.as_bytes())
        }
        17 => {
            let archive = zip(&[("scan.csv", table(particulars, bytes).as_bytes())]);
            with_file(particulars, "application/zip", "scan.zip", &archive)
        }
        2..=4 | 18 => {
            let file = noise(b"%PDF-1.7\n", particulars.number, bytes);
            with_file(particulars, "application/pdf", "notice.pdf", &file)
        }
        _ => {
            let file = noise(b"\x89PNG\r\n\x1a\n", particulars.number, bytes);
            with_file(particulars, "image/png", "screenshot.png", &file)
        }
    };
    header(particulars) + &rest
}

/// Sizes are log-normal, by the method of Box and Muller.
fn evidence_bytes(number: usize) -> usize {
    let radius = (-2.0 * chance(number, "radius").ln()).sqrt();
    let normal = radius * (std::f64::consts::TAU * chance(number, "angle")).cos();
    (MEDIAN_EVIDENCE_BYTES * (SPREAD * normal).exp()).min(MOST_EVIDENCE_BYTES) as usize
}

/// About 5 KB, as mail has after passing through a large provider.
fn header(particulars: &Particulars) -> String {
    let Particulars { number, date, .. } = particulars;
    let mut header = String::new();
    for hop in 1..=4 {
        header += &format!(
            "Received: from out{hop}.sensor.example (out{hop}.sensor.example [203.0.113.{hop}])\n\
             \tby mx.desk.example (Postfix) with ESMTPS id 4X{number}\n\tfor <abuse@desk.example>; {date}\n"
        );
    }
    for name in [
        "DKIM-Signature",
        "ARC-Seal",
        "ARC-Message-Signature",
        "X-Filter-Verdict",
        "X-Filter-Trace",
        "X-Gateway-State",
    ] {
        let signature = base64_lines(&noise(b"", *number, 400)).replace('\n', "\n\t");
        header += &format!(
            "{name}: v=1; a=rsa-sha256; d=sensor.example; s=mail;\n\tb={}\n",
            signature.trim_end()
        );
    }
    header
        + &format!(
            "Authentication-Results: mx.desk.example; dkim=pass header.d=sensor.example; spf=pass\n\
             From: Sensor Security <reports@sensor.example>\nTo: abuse@desk.example\nDate: {date}\n\
             Message-ID: <{number}@sensor.example>\nMIME-Version: 1.0\n"
        )
}

fn sentence(number: usize, place: usize) -> &'static str {
    SENTENCES[below(SENTENCES.len(), number * 997 + place, "sentence")]
}

fn attack_letter(particulars: &Particulars) -> String {
    let source_ip = particulars.source_ip;
    let more: Vec<_> = (0..12)
        .map(|place| sentence(particulars.number, place))
        .collect();
    format!(
        "Dear abuse team,\n\nWe have detected attacks from {source_ip}, which is in your network,\n\
         against our server 203.0.113.20. Please investigate and stop this.\n\n{}\n\n",
        more.join("\n")
    )
}

/// Lines up to about `bytes`, and one at least.
fn lines(bytes: usize, line: impl Fn(usize) -> String) -> String {
    let mut text = line(0);
    for place in 1.. {
        if text.len() >= bytes {
            break;
        }
        text += &line(place);
    }
    text
}

fn log(particulars: &Particulars, bytes: usize) -> String {
    let Particulars {
        time, source_ip, ..
    } = particulars;
    lines(bytes, |place| {
        let port = 32_768 + place % 28_000;
        match particulars.number % 2 {
            0 => format!(
                "{time} web1 sshd[{place}]: Failed password for invalid user u{place} from {source_ip} port {port} ssh2\n"
            ),
            _ => format!(
                "{source_ip} - - [03/Mar/2026:09:14:00 +0000] \"POST /wp-login.php?try={place} HTTP/1.1\" 403 162 \
                 \"https://shop.example/\" \"Mozilla/5.0 (X11; Linux x86_64)\"\n"
            ),
        }
    })
}

/// Its columns are those of a scanner's daily report.
fn table(particulars: &Particulars, bytes: usize) -> String {
    let time = particulars.time;
    let rows = lines(bytes, |place| {
        let (network, host) = (place / 250 % 250, place % 250 + 1);
        format!(
            "{time},medium,198.19.{network}.{host},tcp,23,host-{network}-{host}.pool.desk.example,telnet,64496,\
             NL,NOORD-HOLLAND,AMSTERDAM,517311,\"Communications, Service Provider, and Hosting Service\",login:\n"
        )
    });
    format!(
        "timestamp,severity,ip,protocol,port,hostname,tag,asn,geo,region,city,naics,sector,banner\n{rows}"
    )
}

/// Bytes that do not compress, behind the `magic` of a file type. In base64 they come to about `bytes`.
fn noise(magic: &[u8], number: usize, bytes: usize) -> Vec<u8> {
    let word = |place: usize| xxh3_64_with_seed(&place.to_le_bytes(), number as u64).to_le_bytes();
    let words = (0..bytes * 3 / 4 / 8).flat_map(word);
    magic.iter().copied().chain(words).collect()
}

fn base64_lines(data: &[u8]) -> String {
    let lines = data.chunks(57).map(|line| STANDARD.encode(line) + "\n");
    lines.collect()
}

fn letter_with_log(particulars: &Particulars, bytes: usize) -> String {
    format!(
        "Subject: Abuse from {}\n\n{}{}",
        particulars.source_ip,
        attack_letter(particulars),
        log(particulars, bytes)
    )
}

fn with_file(particulars: &Particulars, media_type: &str, name: &str, file: &[u8]) -> String {
    format!(
        "Subject: Abuse from {}\nContent-Type: multipart/mixed; boundary=\"=_part_{number}\"\n\n\
         --=_part_{number}\nContent-Type: text/plain; charset=utf-8\n\n{}\n--=_part_{number}\n\
         Content-Type: {media_type}\nContent-Disposition: attachment; filename=\"{name}\"\n\
         Content-Transfer-Encoding: base64\n\n{}--=_part_{number}--\n",
        particulars.source_ip,
        attack_letter(particulars),
        base64_lines(file),
        number = particulars.number,
    )
}

/// Mostly markup, as mail programs and ticket systems write it.
fn html(number: usize, opening: &str, bytes: usize) -> String {
    let rows = lines(bytes, |place| {
        format!(
            "<tr><td align=\"left\" valign=\"top\" style=\"padding:8px 24px;border-collapse:collapse\">\
             <p class=\"text\" style=\"margin:0;font-family:Helvetica,Arial,sans-serif;font-size:14px;color:#333333\">\
             <span lang=\"EN-GB\">{}&nbsp;</span></p></td></tr>\n",
            sentence(number, place)
        )
    });
    let page = format!("<html><body><p>{opening}</p><table>{rows}</table></body></html>");
    format!(
        "Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n{}\n",
        quoted_printable::encode_to_str(page.replace('\n', "\r\n")).replace('\r', "")
    )
}

/// Every other one has a plain alternative.
fn html_letter(particulars: &Particulars, bytes: usize) -> String {
    let Particulars {
        number, source_ip, ..
    } = *particulars;
    let opening = format!(
        "We have found a phishing site on your network, at hxxp://site{number}[.]example/login ({source_ip}). \
         Please remove it as soon as possible."
    );
    let subject = format!("Subject: Phishing site hosted on your network [#{number}]\n");
    let page = html(number, &opening, bytes);
    if number % 2 == 0 {
        return subject + &page;
    }
    let plain = lines(bytes / 4, |place| format!("{}\n", sentence(number, place)));
    format!(
        "{subject}Content-Type: multipart/alternative; boundary=a\n\n--a\n\n{opening}\n\n{plain}\n--a\n{page}--a--\n"
    )
}

fn forward(particulars: &Particulars, bytes: usize) -> String {
    let Particulars {
        date, source_ip, ..
    } = particulars;
    format!(
        "Subject: FW: Last chance\nContent-Type: multipart/mixed; boundary=f\n\n--f\n\n\
         This spam came from your network. Please stop it.\n--f\nContent-Type: message/rfc822\n\n\
         Received: from out.shop.example (out.shop.example [{source_ip}])\n\tby mx.mail.example; {date}\n\
         From: offers@shop.example\nTo: pat@mail.example\nSubject: Last chance\n{}--f--\n",
        html(particulars.number, "Buy now.", bytes)
    )
}
