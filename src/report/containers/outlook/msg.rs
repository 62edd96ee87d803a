//! Reads an Outlook .msg file (MS-OXMSG): a compound file with a storage for the message, each
//! recipient and each attachment, and a stream for each string or binary property.

use std::{
    io::{self, Read},
    path::{Path, PathBuf},
};

use bytes::Bytes;
use cfb::{CompoundFile, Entry};

use super::{
    mail::to_mail,
    message::Message,
    properties::{Id, Properties, Value, kind},
};
use crate::report::{
    containers::{allowance::Allowance, cursor::Cursor, member::Member, problem::Problem},
    limits,
};

const VALUE_PREFIX: &str = "__substg1.0_";
const RECIPIENT_PREFIX: &str = "__recip_version1.0_#";
const ATTACHMENT_PREFIX: &str = "__attach_version1.0_#";
const EMBEDDED_MESSAGE: &str = "__substg1.0_3701000D";
const PROPERTY_STREAM: &str = "__properties_version1.0";
/// The property stream starts with a header whose length depends on what it describes (§2.4.1).
const TOP_HEADER_BYTES: usize = 32;
const EMBEDDED_HEADER_BYTES: usize = 24;
const OTHER_HEADER_BYTES: usize = 8;
const PROPERTY_ENTRY_BYTES: usize = 16;
const SMALLEST_SECTOR_BYTES: usize = 64;
/// Comparing two names takes about as long as following this many sectors.
const STEPS_PER_NAME: usize = 16;

/// Gives `None` for a compound file that is no message, such as an old Office document.
pub fn read(bytes: &[u8], allowance: &mut Allowance) -> Result<Option<Message>, Problem> {
    let file = CompoundFile::open(io::Cursor::new(bytes)).map_err(problem_of)?;
    if file.root_entry().len() > bytes.len() as u64 {
        return Err(Problem::Truncated);
    }
    let mut reader = Reader {
        file,
        allowance,
        steps_per_look_up: bytes.len() / SMALLEST_SECTOR_BYTES,
    };
    reader.message(Path::new("/"), 0)
}

fn problem_of(error: io::Error) -> Problem {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        Problem::Truncated
    } else {
        Problem::Damaged
    }
}

struct Reader<'a> {
    file: CompoundFile<io::Cursor<&'a [u8]>>,
    allowance: &'a mut Allowance,
    /// At worst, finding a stream passes every name so far, and its chain has every sector.
    steps_per_look_up: usize,
}

impl Reader<'_> {
    fn message(&mut self, storage: &Path, depth: usize) -> Result<Option<Message>, Problem> {
        let entries = self.list(storage)?;
        let mut names = entries.iter().map(Entry::name);
        if !names.any(|name| name.starts_with(VALUE_PREFIX)) {
            return Ok(None);
        }
        if depth > limits::ARCHIVE_DEPTH {
            return Err(Problem::TooDeep);
        }
        self.allowance.take_member()?;
        let header_bytes = if depth == 0 {
            TOP_HEADER_BYTES
        } else {
            EMBEDDED_HEADER_BYTES
        };
        let mut message = Message {
            properties: self.properties(&entries, header_bytes)?,
            ..Message::default()
        };
        for storage in storages(&entries, RECIPIENT_PREFIX) {
            let entries = self.list(&storage)?;
            let recipient = self.properties(&entries, OTHER_HEADER_BYTES)?;
            message.recipients.push(recipient);
        }
        for storage in storages(&entries, ATTACHMENT_PREFIX) {
            let attachment = self.attachment(&storage, message.code_page(), depth)?;
            message.attachments.push(attachment);
        }
        message.expand_bodies(self.allowance)?;
        Ok(Some(message))
    }

    /// A link or an OLE object has no data, and is listed as an empty file.
    fn attachment(
        &mut self,
        storage: &Path,
        code_page: Option<u64>,
        depth: usize,
    ) -> Result<Member, Problem> {
        let entries = self.list(storage)?;
        if let Some(embedded) = storages(&entries, EMBEDDED_MESSAGE).first()
            && let Some(message) = self.message(embedded, depth + 1)?
        {
            return Ok(Member::mail(to_mail(&message)));
        }
        self.allowance.take_member()?;
        let properties = self.properties(&entries, OTHER_HEADER_BYTES)?;
        let data = properties.bytes(Id::AttachData).cloned();
        let name = properties.file_name(code_page);
        Ok(Member::file(&name, data.unwrap_or_default()))
    }

    fn list(&mut self, storage: &Path) -> Result<Vec<Entry>, Problem> {
        self.allowance.take_outlook_steps(self.steps_per_look_up)?;
        let mut entries = Vec::new();
        for entry in self.file.read_storage(storage).map_err(problem_of)? {
            self.allowance.take_outlook_entry()?;
            self.steps_per_look_up += STEPS_PER_NAME;
            entries.push(entry);
        }
        Ok(entries)
    }

    fn properties(
        &mut self,
        entries: &[Entry],
        header_bytes: usize,
    ) -> Result<Properties, Problem> {
        let mut properties = Properties::default();
        for entry in entries.iter().filter(|entry| entry.is_stream()) {
            if entry.name() == PROPERTY_STREAM {
                let stream = self.stream(entry)?;
                let table = stream.get(header_bytes..).unwrap_or_default();
                read_numbers(table, &mut properties)?;
            } else if let Some(Tag { id, kind }) = Tag::in_stream_name(entry.name()) {
                properties.set(id, Value::of_kind(kind, self.stream(entry)?));
            }
        }
        Ok(properties)
    }

    fn stream(&mut self, entry: &Entry) -> Result<Bytes, Problem> {
        let length = usize::try_from(entry.len()).map_err(|_| Problem::TooLarge)?;
        self.allowance.take_bytes(length)?;
        self.allowance.take_outlook_steps(self.steps_per_look_up)?;
        let mut data = vec![0; length];
        let mut stream = self.file.open_stream(entry.path()).map_err(problem_of)?;
        stream.read_exact(&mut data).map_err(problem_of)?;
        Ok(data.into())
    }
}

/// The storages with this prefix, in the order of the numbers after it.
fn storages(entries: &[Entry], prefix: &str) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for entry in entries {
        if entry.is_storage() && entry.name().starts_with(prefix) {
            paths.push(entry.path().to_owned());
        }
    }
    paths.sort();
    paths
}

struct Tag {
    id: Id,
    kind: u16,
}

impl Tag {
    /// A stream is named by the id and the type of its property, in hexadecimal (§2.1.3).
    fn in_stream_name(name: &str) -> Option<Self> {
        let (id, kind) = name.strip_prefix(VALUE_PREFIX)?.split_at_checked(4)?;
        let id = Id::from_repr(u16::from_str_radix(id, 16).ok()?)?;
        let kind = u16::from_str_radix(kind, 16).ok()?;
        let has_one_value = matches!(
            kind,
            kind::UNICODE_STRING | kind::CODE_PAGE_STRING | kind::BINARY
        );
        has_one_value.then_some(Self { id, kind })
    }
}

/// Values of a fixed length stand in the property stream itself (§2.4.2.1).
fn read_numbers(table: &[u8], properties: &mut Properties) -> Result<(), Problem> {
    for entry in table.chunks_exact(PROPERTY_ENTRY_BYTES) {
        let mut entry = Cursor::new(entry);
        let kind = entry.u16()?;
        let id = Id::from_repr(entry.u16()?);
        let _flags = entry.u32()?;
        let number = match kind {
            kind::INTEGER => entry.number(4)?,
            kind::TIME => entry.number(8)?,
            _ => continue,
        };
        if let Some(id) = id {
            properties.set(id, Value::Number(number));
        }
    }
    Ok(())
}
