//! Makes archives and Outlook files. The reader's own tests use these too.

use std::io::{Cursor, Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{
    Compression,
    write::{DeflateEncoder, GzEncoder},
};

/// A mail with a line of text, and `file` attached as data of no particular type.
pub fn mail_with(name: &str, file: &[u8]) -> String {
    let mut mail = format!(
        "From: pat@mail.example\nSubject: Abuse report\nContent-Type: multipart/mixed; boundary=m\n\n\
         --m\n\nSee the attachment.\n--m\nContent-Type: application/octet-stream; name=\"{name}\"\n\
         Content-Transfer-Encoding: base64\n\n"
    );
    for line in file.chunks(57) {
        STANDARD.encode_string(line, &mut mail);
        mail.push('\n');
    }
    mail + "--m--\n"
}

pub fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// A gzip file of about `bytes` that is all blocks with nothing in them, four to every five bytes.
pub fn empty_deflate_blocks(bytes: usize) -> Vec<u8> {
    const HEADER_BYTES: usize = 10;
    let mut file = gzip(b"");
    let blocks = b"\x02\x08\x20\x80\x00".repeat(bytes / 5);
    file.splice(HEADER_BYTES..HEADER_BYTES, blocks);
    file
}

/// A zip archive of files, each given by its path and its content.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (path, data) in files {
        let file = archive.new_file(*path);
        let file = file.compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Compression::fast()));
        writer.write_all(data).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A compound file of streams, each given by its path and its content.
pub fn compound_file(streams: &[(&str, &[u8])]) -> Vec<u8> {
    let empty = Cursor::new(Vec::new());
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, empty).unwrap();
    for (path, data) in streams {
        if let Some((storage, _)) = path.rsplit_once('/') {
            file.create_storage_all(storage).unwrap();
        }
        let mut stream = file.create_stream(path).unwrap();
        stream.write_all(data).unwrap();
        stream.flush().unwrap();
    }
    file.into_inner().into_inner()
}

/// A .msg file with a body of `bytes`, whose directory names itself as its own continuation.
pub fn looping_msg(bytes: usize) -> Vec<u8> {
    const SECTOR_BYTES: usize = 512;
    const FIRST_DIRECTORY_SECTOR_AT: usize = 0x30;
    const FIRST_TABLE_SECTOR_AT: usize = 0x4C;
    let mut file = compound_file(&[("__substg1.0_1000001E", &vec![b'a'; bytes])]);
    let number_at = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap());
    let directory = number_at(FIRST_DIRECTORY_SECTOR_AT);
    let table_start = (number_at(FIRST_TABLE_SECTOR_AT) as usize + 1) * SECTOR_BYTES;
    let link = table_start + 4 * directory as usize;
    file[link..link + 4].copy_from_slice(&directory.to_le_bytes());
    file
}

pub fn tnef(attributes: &[u8]) -> Vec<u8> {
    [b"\x78\x9f\x3e\x22\x01\x00", attributes].concat()
}

pub fn tnef_attribute(id: u32, data: &[u8]) -> Vec<u8> {
    const ATTACHMENT_IDS: [u32; 3] = [0x0006_9002, 0x0006_9005, 0x0006_800F];
    let level = if ATTACHMENT_IDS.contains(&id) { 2 } else { 1 };
    let sum: u64 = data.iter().copied().map(u64::from).sum();
    let mut attribute = vec![level];
    attribute.extend(id.to_le_bytes());
    attribute.extend((data.len() as u32).to_le_bytes());
    attribute.extend(data);
    attribute.extend((sum as u16).to_le_bytes());
    attribute
}
