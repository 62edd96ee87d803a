//! Reads winmail.dat (MS-OXTNEF): a row of attributes, some of which hold lists of properties.

use bytes::Bytes;

use super::{
    mail::to_mail,
    message::Message,
    properties::{Id, Properties, Value, kind},
};
use crate::report::{
    containers::{allowance::Allowance, cursor::Cursor, member::Member, problem::Problem},
    limits,
    mime::Archive,
};

// The attributes that are read, without the type in their upper half.
const SUBJECT: u16 = 0x8004;
const BODY: u16 = 0x800C;
const ATTACHMENT_DATA: u16 = 0x800F;
const ATTACHMENT_TITLE: u16 = 0x8010;
/// attAttachRendData, which is the first attribute of each attachment.
const ATTACHMENT_START: u16 = 0x9002;
const MESSAGE_PROPERTIES: u16 = 0x9003;
const RECIPIENT_TABLE: u16 = 0x9004;
const ATTACHMENT_PROPERTIES: u16 = 0x9005;
const CODE_PAGE: u16 = 0x9007;

const MESSAGE_LEVEL: u8 = 1;
const ATTACHMENT_LEVEL: u8 = 2;
/// More than this after the last attribute could have been another one.
const LONGEST_PADDING: usize = 10;
const SIGNATURE_AND_KEY_BYTES: usize = 6;
const GUID_BYTES: usize = 16;
const FIRST_NAMED_ID: u16 = 0x8000;
const MULTIPLE_VALUES: u16 = 0x1000;

pub fn read(file: &Bytes, allowance: &mut Allowance) -> Result<Message, Problem> {
    allowance.take_bytes(file.len())?;
    let mut reader = Reader { file, allowance };
    reader.message(file, 0)
}

struct Reader<'a> {
    /// Values are slices of this, and no copies.
    file: &'a Bytes,
    allowance: &'a mut Allowance,
}

impl Reader<'_> {
    fn message(&mut self, stream: &[u8], depth: usize) -> Result<Message, Problem> {
        if depth > limits::ARCHIVE_DEPTH {
            return Err(Problem::TooDeep);
        }
        let mut input = Cursor::new(stream);
        input.take(SIGNATURE_AND_KEY_BYTES)?;
        let mut message = Message::default();
        let mut attachments = Vec::new();
        // Some programs leave padding or a line end after the last attribute.
        while matches!(
            input.rest.first(),
            Some(&(MESSAGE_LEVEL | ATTACHMENT_LEVEL))
        ) {
            self.allowance.take_outlook_entry()?;
            let _level = input.u8()?;
            let attribute = input.u16()?;
            let _type = input.u16()?;
            let data = input.counted()?;
            // Writers get the checksum wrong or leave the last one out, so it proves nothing.
            let _checksum = input.take(input.rest.len().min(2))?;
            if attribute == ATTACHMENT_START {
                self.allowance.take_member()?;
                attachments.push(Properties::default());
            }
            self.message_attribute(attribute, data, &mut message)?;
            if let Some(attachment) = attachments.last_mut() {
                self.attachment_attribute(attribute, data, attachment)?;
            }
        }
        if input.rest.len() > LONGEST_PADDING {
            return Err(Problem::Damaged);
        }
        for properties in attachments {
            let attachment = self.attachment(&properties, message.code_page(), depth)?;
            message.attachments.push(attachment);
        }
        message.expand_bodies(self.allowance)?;
        Ok(message)
    }

    fn message_attribute(
        &mut self,
        attribute: u16,
        data: &[u8],
        message: &mut Message,
    ) -> Result<(), Problem> {
        let mut input = Cursor::new(data);
        let properties = &mut message.properties;
        match attribute {
            SUBJECT => properties.set(Id::Subject, self.value(data)),
            BODY => properties.set(Id::Body, self.value(data)),
            CODE_PAGE => properties.set(Id::MessageCodepage, Value::Number(input.number(4)?)),
            MESSAGE_PROPERTIES => self.property_list(&mut input, properties)?,
            RECIPIENT_TABLE => {
                for _ in 0..input.u32()? {
                    self.allowance.take_outlook_entry()?;
                    let mut recipient = Properties::default();
                    self.property_list(&mut input, &mut recipient)?;
                    message.recipients.push(recipient);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn attachment_attribute(
        &mut self,
        attribute: u16,
        data: &[u8],
        attachment: &mut Properties,
    ) -> Result<(), Problem> {
        match attribute {
            ATTACHMENT_TITLE => attachment.set(Id::AttachFilename, self.value(data)),
            ATTACHMENT_DATA => attachment.set(Id::AttachData, self.value(data)),
            ATTACHMENT_PROPERTIES => self.property_list(&mut Cursor::new(data), attachment)?,
            _ => {}
        }
        Ok(())
    }

    /// An embedded message is a TNEF stream of its own.
    fn attachment(
        &mut self,
        properties: &Properties,
        code_page: Option<u64>,
        depth: usize,
    ) -> Result<Member, Problem> {
        let data = properties
            .bytes(Id::AttachData)
            .cloned()
            .unwrap_or_default();
        if Archive::of(&data) == Some(Archive::Tnef) {
            return Ok(Member::mail(to_mail(&self.message(&data, depth + 1)?)));
        }
        Ok(Member::file(&properties.file_name(code_page), data))
    }

    fn value(&self, data: &[u8]) -> Value {
        Value::Bytes(self.file.slice_ref(data))
    }

    fn property_list(
        &mut self,
        input: &mut Cursor,
        properties: &mut Properties,
    ) -> Result<(), Problem> {
        for _ in 0..input.u32()? {
            self.allowance.take_outlook_entry()?;
            let stated_kind = input.u16()?;
            let id = input.u16()?;
            if id >= FIRST_NAMED_ID {
                skip_name(input)?;
            }
            let kind = stated_kind & !MULTIPLE_VALUES;
            // Strings, binaries and objects have a count even when they have one value.
            let has_count = stated_kind != kind || fixed_length(kind)?.is_none();
            let count = if has_count { input.u32()? } else { 1 };
            for _ in 0..count {
                let value = self.property_value(input, kind)?;
                if let Some(id) = Id::from_repr(id).filter(|_| count == 1) {
                    properties.set(id, value);
                }
            }
        }
        Ok(())
    }

    fn property_value(&self, input: &mut Cursor, kind: u16) -> Result<Value, Problem> {
        let mut data = match fixed_length(kind)? {
            Some(GUID_BYTES) => input.take(GUID_BYTES)?,
            Some(length) => return Ok(Value::Number(input.number(length)?)),
            None => padded(input)?,
        };
        // An object starts with the id of its interface.
        if kind == kind::OBJECT {
            data = data.get(GUID_BYTES..).ok_or(Problem::Damaged)?;
        }
        Ok(Value::of_kind(kind, self.file.slice_ref(data)))
    }
}

/// The length of a value with its padding, or `None` if each value states its own.
fn fixed_length(kind: u16) -> Result<Option<usize>, Problem> {
    match kind {
        // Null, 16-bit and 32-bit integers, a float, an error code and a boolean.
        0x0001..=0x0004 | 0x000A | 0x000B => Ok(Some(4)),
        // A double, a currency, a floating time and a 64-bit integer.
        0x0005..=0x0007 | 0x0014 | kind::TIME => Ok(Some(8)),
        0x0048 => Ok(Some(GUID_BYTES)),
        kind::OBJECT | kind::CODE_PAGE_STRING | kind::UNICODE_STRING | kind::BINARY => Ok(None),
        _ => Err(Problem::Damaged),
    }
}

/// A named property has a GUID, and then a number or a string.
fn skip_name(input: &mut Cursor) -> Result<(), Problem> {
    input.take(GUID_BYTES)?;
    let is_number = input.u32()? == 0;
    if is_number {
        input.u32()?;
    } else {
        padded(input)?;
    }
    Ok(())
}

/// A value with its length before it, and padding to a multiple of four bytes after it.
fn padded<'a>(input: &mut Cursor<'a>) -> Result<&'a [u8], Problem> {
    let data = input.counted()?;
    let padding = data.len().next_multiple_of(4) - data.len();
    input.take(padding.min(input.rest.len()))?;
    Ok(data)
}
