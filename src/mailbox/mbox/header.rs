//! The few header fields that bear on where a message of an mbox ends, and whether it counts.

/// The bit of X-Mozilla-Status for a message that is deleted, and stays until the folder is
/// compacted.
const MOZILLA_EXPUNGED: u16 = 0x0008;

/// What has been seen so far of one message's header.
#[derive(Default)]
pub struct Header {
    /// Whether the separator before it is one that Thunderbird writes.
    pub is_from_thunderbird: bool,
    pub content_length: Option<u64>,
    has_received_field: bool,
    mozilla_status: Option<u16>,
}

impl Header {
    pub fn add_line(&mut self, line: &[u8]) {
        if field_value(line, "received:").is_some() {
            self.has_received_field = true;
        } else if let Some(value) = field_value(line, "content-length:") {
            // Mail programs add theirs at the end of the header, so the last one counts.
            self.content_length = String::from_utf8_lossy(value).parse().ok();
        } else if let Some(value) = field_value(line, "x-mozilla-status:") {
            // A sender must not be able to hide a message by writing this field. What a sender
            // wrote comes after Thunderbird's own field, and after a Received field.
            let may_be_senders = self.has_received_field && !self.is_from_thunderbird;
            if self.mozilla_status.is_none() && !may_be_senders {
                self.mozilla_status = u16::from_str_radix(&String::from_utf8_lossy(value), 16).ok();
            }
        }
    }

    pub fn is_expunged(&self) -> bool {
        self.mozilla_status.unwrap_or(0) & MOZILLA_EXPUNGED != 0
    }
}

/// The value on this line, if the line starts with `name`, which includes the colon.
fn field_value<'a>(line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let start = line.get(..name.len())?;
    let is_named = start.eq_ignore_ascii_case(name.as_bytes());
    is_named.then(|| line[name.len()..].trim_ascii())
}

/// Whether this line says that its MIME part holds a whole message.
pub fn announces_enclosed_message(line: &[u8]) -> bool {
    let Some(content_type) = field_value(line, "content-type:") else {
        return false;
    };
    let mut windows = content_type.windows(b"/rfc822".len());
    windows.any(|window| window.eq_ignore_ascii_case(b"/rfc822"))
}

/// Whether the text starts as a header does. A URL does not.
pub fn starts_with_field(text: &[u8]) -> bool {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let name_length = text.iter().take_while(is_in_name).count();
    let rest = &text[name_length..];
    name_length > 0 && rest.starts_with(b":") && !rest.starts_with(b"://")
}
