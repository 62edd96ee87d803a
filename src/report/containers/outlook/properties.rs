//! The MAPI properties of a message, a recipient or an attachment (MS-OXPROPS).

use std::collections::HashMap;

use bytes::Bytes;
use jiff::Timestamp;
use strum::FromRepr;

use crate::text;

/// The property types that matter here (MS-OXCDATA §2.11.1).
pub mod kind {
    pub const INTEGER: u16 = 0x0003;
    pub const OBJECT: u16 = 0x000D;
    pub const CODE_PAGE_STRING: u16 = 0x001E;
    pub const UNICODE_STRING: u16 = 0x001F;
    pub const TIME: u16 = 0x0040;
    pub const BINARY: u16 = 0x0102;
}

/// The properties that are read, under their canonical names without `PidTag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, FromRepr)]
#[repr(u16)]
#[allow(
    clippy::enum_variant_names,
    reason = "these are the names in MS-OXPROPS"
)]
pub enum Id {
    Subject = 0x0037,
    ClientSubmitTime = 0x0039,
    SentRepresentingName = 0x0042,
    SentRepresentingEmailAddress = 0x0065,
    TransportMessageHeaders = 0x007D,
    RecipientType = 0x0C15,
    SenderName = 0x0C1A,
    SenderEmailAddress = 0x0C1F,
    MessageDeliveryTime = 0x0E06,
    Body = 0x1000,
    RtfCompressed = 0x1009,
    Html = 0x1013,
    InternetMessageId = 0x1035,
    DisplayName = 0x3001,
    EmailAddress = 0x3003,
    CreationTime = 0x3007,
    AttachData = 0x3701,
    AttachFilename = 0x3704,
    AttachLongFilename = 0x3707,
    SmtpAddress = 0x39FE,
    InternetCodepage = 0x3FDE,
    MessageLocaleId = 0x3FF1,
    MessageCodepage = 0x3FFD,
    SenderSmtpAddress = 0x5D01,
    SentRepresentingSmtpAddress = 0x5D02,
}

pub enum Value {
    Number(u64),
    /// Text in UTF-16LE.
    Unicode(Bytes),
    /// Binary data, or text in a code page.
    Bytes(Bytes),
}

impl Value {
    pub fn of_text(text: &str) -> Self {
        Self::Unicode(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
    }

    /// The value of a string or binary property.
    pub fn of_kind(kind: u16, data: Bytes) -> Self {
        if kind == kind::UNICODE_STRING {
            Self::Unicode(data)
        } else {
            Self::Bytes(data)
        }
    }
}

#[derive(Default)]
pub struct Properties(HashMap<Id, Value>);

impl Properties {
    pub fn set(&mut self, id: Id, value: Value) {
        self.0.insert(id, value);
    }

    pub fn number(&self, id: Id) -> Option<u64> {
        match self.0.get(&id)? {
            Value::Number(number) => Some(*number),
            Value::Unicode(_) | Value::Bytes(_) => None,
        }
    }

    pub fn bytes(&self, id: Id) -> Option<&Bytes> {
        match self.0.get(&id)? {
            Value::Bytes(bytes) => Some(bytes),
            Value::Unicode(_) | Value::Number(_) => None,
        }
    }

    /// The bytes that a string or binary property takes.
    pub fn length(&self, id: Id) -> usize {
        match self.0.get(&id) {
            Some(Value::Bytes(bytes) | Value::Unicode(bytes)) => bytes.len(),
            Some(Value::Number(_)) | None => 0,
        }
    }

    /// A time is stored in tenths of a microsecond since 1601. Zero stands for none.
    pub fn time(&self, id: Id) -> Option<Timestamp> {
        const TICKS_PER_SECOND: u64 = 10_000_000;
        const SECONDS_BEFORE_1970: u64 = 11_644_473_600;
        let seconds = (self.number(id)? / TICKS_PER_SECOND).checked_sub(SECONDS_BEFORE_1970)?;
        Timestamp::from_second(seconds.try_into().ok()?).ok()
    }

    /// The text of a property, unless it is empty.
    pub fn text(&self, id: Id, code_page: Option<u64>) -> Option<String> {
        let decoded = match self.0.get(&id)? {
            Value::Number(_) => return None,
            Value::Unicode(bytes) => encoding_rs::UTF_16LE.decode_with_bom_removal(bytes).0,
            Value::Bytes(bytes) => text::decode(bytes, code_page.map(charset).as_deref()),
        };
        Some(decoded.replace('\0', "")).filter(|text| !text.trim().is_empty())
    }

    /// The name of the attachment that has these properties.
    pub fn file_name(&self, code_page: Option<u64>) -> String {
        let ids = [Id::AttachLongFilename, Id::AttachFilename, Id::DisplayName];
        let name = ids.into_iter().find_map(|id| self.text(id, code_page));
        name.unwrap_or_else(|| "attachment".to_owned())
    }
}

/// The ANSI code page of a Windows locale (MS-LCID).
pub fn code_page_of_locale(locale: u64) -> Option<u64> {
    const LANGUAGE_BITS: u64 = 0x3FF;
    Some(match (locale & 0xFFFF, locale & LANGUAGE_BITS) {
        (0x0404 | 0x0C04 | 0x1404, _) => 950,
        // Serbian and Bosnian in Cyrillic share their language with Croatian.
        (0x0C1A | 0x1C1A | 0x201A | 0x281A | 0x301A, _) => 1251,
        (_, 0x04) => 936,
        (_, 0x11) => 932,
        (_, 0x12) => 949,
        (_, 0x1E) => 874,
        (_, 0x05 | 0x0E | 0x15 | 0x18 | 0x1A | 0x1B | 0x1C | 0x24) => 1250,
        (_, 0x02 | 0x19 | 0x22 | 0x23 | 0x2F | 0x3F) => 1251,
        (_, 0x08) => 1253,
        (_, 0x1F) => 1254,
        (_, 0x0D) => 1255,
        (_, 0x01 | 0x20 | 0x29) => 1256,
        (_, 0x25..=0x27) => 1257,
        (_, 0x2A) => 1258,
        (_, 0x03 | 0x06 | 0x07 | 0x09..=0x0C | 0x0F | 0x10 | 0x13 | 0x14 | 0x16 | 0x1D) => 1252,
        _ => return None,
    })
}

/// The MIME name of a Windows code page.
pub fn charset(code_page: u64) -> String {
    let name = match code_page {
        866 => "ibm866",
        932 => "shift_jis",
        936 => "gbk",
        949 | 51949 => "euc-kr",
        950 => "big5",
        20127 => "us-ascii",
        20866 => "koi8-r",
        21866 => "koi8-u",
        50220..=50222 => "iso-2022-jp",
        51932 => "euc-jp",
        54936 => "gb18030",
        65001 => "utf-8",
        28591..=28606 => return format!("iso-8859-{}", code_page - 28590),
        _ => return format!("windows-{code_page}"),
    };
    name.to_owned()
}
