//! Archives, Outlook files, feeds, tables and notices made to hurt. Each is built to a given size.

use std::net::Ipv4Addr;

use crate::packing::{
    compound_file, empty_deflate_blocks, gzip, looping_msg, mail_with, tnef, tnef_attribute, zip,
};

pub struct Case {
    pub name: &'static str,
    /// Makes the mail from the size of what it holds, before base64.
    pub mail: fn(usize) -> String,
}

pub const CASES: [Case; 16] = [
    case("zip bomb", zip_bomb),
    case("gzip bomb", gzip_bomb),
    case("empty deflate blocks", empty_blocks),
    case("zip members", zip_members),
    case("nested archives", nested_archives),
    case("a zipped table", zipped_table),
    case(".msg that loops", msg_that_loops),
    case(".msg with a huge body", msg_with_huge_body),
    case(".msg with many attachments", msg_with_many_attachments),
    case("TNEF attachments", tnef_attachments),
    case("TNEF values", tnef_values),
    case("deep XML", deep_xml),
    case("XML entities", xml_entities),
    case("XML attributes", xml_attributes),
    case("a notice of addresses", notice_of_addresses),
    case("a notice of URLs", notice_of_urls),
];

const fn case(name: &'static str, mail: fn(usize) -> String) -> Case {
    Case { name, mail }
}

fn address(number: usize) -> Ipv4Addr {
    const ADDRESSES_FOR_BENCHMARKS: usize = 1 << 17;
    let first = Ipv4Addr::new(198, 18, 0, 0).to_bits();
    Ipv4Addr::from_bits(first + (number % ADDRESSES_FOR_BENCHMARKS) as u32)
}

/// Each member is within the limit, and together they are far past it.
fn zip_bomb(bytes: usize) -> String {
    let lines = vec![b'\n'; bytes];
    mail_with("a.zip", &zip(&[("a.csv", &lines[..]); 20]))
}

fn gzip_bomb(bytes: usize) -> String {
    let stream = gzip(&vec![0; 16 << 20]);
    mail_with("a.gz", &stream.repeat(bytes / stream.len()))
}

fn empty_blocks(bytes: usize) -> String {
    mail_with("a.gz", &empty_deflate_blocks(bytes))
}

fn zip_members(bytes: usize) -> String {
    const BYTES_PER_MEMBER: usize = 200;
    let member = ("a.csv", &b"ip,port\n198.18.0.1,22\n"[..]);
    mail_with("a.zip", &zip(&vec![member; bytes / BYTES_PER_MEMBER]))
}

fn nested_archives(bytes: usize) -> String {
    let mut file = vec![b'a'; bytes];
    for _ in 0..6 {
        file = zip(&[("a.zip", &file[..]); 4]);
    }
    mail_with("a.zip", &file)
}

fn rows(count: usize) -> String {
    let mut table = String::from("timestamp,ip,protocol,port,hostname,tag\n");
    for number in 0..count {
        let ip = address(number);
        table += &format!("2026-03-03 08:51:00,{ip},tcp,23,host{number}.example,telnet\n");
    }
    table
}

/// A table in which each row has a source of its own.
pub fn table(count: usize) -> String {
    mail_with("scan_telnet.csv", rows(count).as_bytes())
}

fn zipped_table(bytes: usize) -> String {
    const BYTES_PER_ROW: usize = 70;
    let table = rows(bytes / BYTES_PER_ROW);
    mail_with("a.zip", &zip(&[("scan_telnet.csv", table.as_bytes())]))
}

fn msg_that_loops(bytes: usize) -> String {
    mail_with("a.msg", &looping_msg(bytes))
}

/// Each byte of this body takes three in UTF-8.
fn msg_with_huge_body(bytes: usize) -> String {
    let euro_signs = vec![0x80; bytes];
    let file = compound_file(&[("__substg1.0_1000001E", &euro_signs)]);
    mail_with("a.msg", &file)
}

fn msg_with_many_attachments(bytes: usize) -> String {
    const BYTES_PER_ATTACHMENT: usize = 4600;
    let data = [b'a'; 4000];
    let mut paths = vec!["__substg1.0_1000001E".to_owned()];
    for number in 0..bytes / BYTES_PER_ATTACHMENT {
        paths.push(format!(
            "__attach_version1.0_#{number:08X}/__substg1.0_37010102"
        ));
    }
    let streams: Vec<_> = paths.iter().map(|path| (&path[..], &data[..])).collect();
    mail_with("a.msg", &compound_file(&streams))
}

fn tnef_attachments(bytes: usize) -> String {
    let start = tnef_attribute(0x0006_9002, &[0; 14]);
    mail_with("winmail.dat", &tnef(&start.repeat(bytes / start.len())))
}

/// One property with a great many empty strings for its values.
fn tnef_values(bytes: usize) -> String {
    let mut list = [1, 0x0037_101E, bytes as u32 / 4]
        .map(u32::to_le_bytes)
        .concat();
    list.resize(list.len() + bytes, 0);
    mail_with("winmail.dat", &tnef(&tnef_attribute(0x0006_9003, &list)))
}

fn acns(prologue: &str, content: &str) -> String {
    let xml = format!(
        "<?xml version=\"1.0\"?>{prologue}<Infringement xmlns=\"http://www.acns.net/ACNS\">\
         <Source><IP_Address>198.18.0.1</IP_Address></Source>{content}</Infringement>"
    );
    mail_with("notice.xml", xml.as_bytes())
}

fn deep_xml(bytes: usize) -> String {
    let levels = bytes / "<a></a>".len();
    acns("", &("<a>".repeat(levels) + &"</a>".repeat(levels)))
}

/// Each entity is ten of the one before it.
fn xml_entities(bytes: usize) -> String {
    let mut entities = String::from("<!ENTITY e0 \"lamp\">");
    for level in 1..10 {
        let lower = format!("&e{};", level - 1).repeat(10);
        entities += &format!("<!ENTITY e{level} \"{lower}\">");
    }
    let doctype = format!("<!DOCTYPE Infringement [{entities}]>");
    acns(&doctype, &"&e9;".repeat(bytes / 4))
}

/// A parser that compares each attribute with those before it takes quadratic time.
fn xml_attributes(bytes: usize) -> String {
    let mut element = String::from("<a");
    for number in 0..bytes / 12 {
        element += &format!(" a{number}=\"\"");
    }
    acns("", &(element + "/>"))
}

fn notice(bytes: usize, sentence: fn(usize) -> String) -> String {
    let mut mail = String::from(
        "From: cert@sensor.example\nSubject: Abuse report: attacks and phishing\n\n\
         We have detected abuse from your network. Please investigate and stop it.\n",
    );
    let mut number = 0;
    while mail.len() < bytes {
        mail += &sentence(number);
        number += 1;
    }
    mail
}

fn notice_of_addresses(bytes: usize) -> String {
    notice(bytes, |number| {
        format!("attack from {} port 22 ", address(number))
    })
}

fn notice_of_urls(bytes: usize) -> String {
    notice(bytes, |number| {
        let ip = address(number);
        format!("Phishing at hxxp://site{number}[.]example/login on {ip}\n")
    })
}
