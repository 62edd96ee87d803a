//! What reaches a desk besides feedback reports: notices, a table, a feed, and a mail that only looks like a complaint.

use std::io::Write;

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;

use super::{incident::Mail, template::Values};
use crate::report::date;

const SECONDS_PER_HOUR: i64 = 3600;
const FIRST_CASE_NUMBER: usize = 48_210;
/// This many bytes make a line of 76 characters (RFC 2045 §6.8).
const BYTES_PER_BASE64_LINE: usize = 57;

struct Notice {
    template: &'static str,
    ip: &'static str,
    hours_ago: i64,
}

#[rustfmt::skip]
const NOTICES: [Notice; 10] = [
    Notice { template: "notice-login", ip: "192.0.2.41", hours_ago: 1 },
    Notice { template: "notice-phishing", ip: "", hours_ago: 2 },
    Notice { template: "notice-table", ip: "", hours_ago: 3 },
    Notice { template: "notice-acns", ip: "192.0.2.52", hours_ago: 4 },
    Notice { template: "notice-passed-on", ip: "192.0.2.41", hours_ago: 5 },
    Notice { template: "forward-swedish", ip: "", hours_ago: 6 },
    Notice { template: "acknowledgement", ip: "203.0.113.66", hours_ago: 7 },
    Notice { template: "notice-table", ip: "", hours_ago: 27 },
    Notice { template: "notice-login", ip: "2001:db8:10:4::17", hours_ago: 50 },
    Notice { template: "notice-hotline", ip: "192.0.2.44", hours_ago: 8 },
];

pub fn notices(now: i64) -> anyhow::Result<Vec<Mail>> {
    let mut messages = Vec::new();
    for (index, notice) in NOTICES.iter().enumerate() {
        let delivered = now - notice.hours_ago * SECONDS_PER_HOUR;
        let seen = Timestamp::from_second(delivered - SECONDS_PER_HOUR)?;
        let mut values = Values::default();
        values.set("number", (FIRST_CASE_NUMBER + index).to_string());
        values.set("ip", notice.ip);
        values.set("sent", date::format(Timestamp::from_second(delivered)?));
        values.set("seen_iso", seen.to_string());
        values.set("seen_plain", seen.strftime("%F %T").to_string());
        let table = values.fill_in(include_str!("../../../assets/demo/exposed-services.csv"));
        let archive = zipped("exposed-services.csv", &table)?;
        values.set("zipped_table", base64_lines(&archive));
        let text = values.fill(notice.template)?;
        messages.push(Mail { delivered, text });
    }
    Ok(messages)
}

fn zipped(name: &str, text: &str) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    let (mut member, settings) = archive.new_file(name).start()?;
    let mut writer = settings.wrap(&mut member);
    writer.write_all(text.as_bytes())?;
    let (_, descriptor) = writer.finish()?;
    member.finish(descriptor)?;
    archive.finish()?;
    Ok(bytes)
}

fn base64_lines(bytes: &[u8]) -> String {
    let chunks = bytes.chunks(BYTES_PER_BASE64_LINE);
    let lines: Vec<_> = chunks.map(|chunk| STANDARD.encode(chunk)).collect();
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::{
        Category,
        samples::{now, read},
    };

    #[test]
    fn each_notice_is_read_as_what_it_stands_for() {
        let messages = notices(now().as_second()).unwrap();
        let reports: Vec<_> = messages.iter().map(|mail| read(&mail.text)).collect();
        let categories: Vec<_> = reports
            .iter()
            .map(|report| report.facts.category.map_or("none", Category::name))
            .collect();
        assert_eq!(
            categories.join(" "),
            "login-attack phishing vulnerable copyright scan spam none vulnerable login-attack illegal-content"
        );
        assert_eq!(reports[2].events.len(), 4);
    }
}
