//! What goes along with a notice, redacted already. A draft keeps it packed in the place of an original.

use bytes::Bytes;
use mail_builder::{MessageBuilder, mime::MimePart};

use crate::report::mime::Entity;

// No reader looks inside parts of these types, so their bytes come back as they went in.
const TABLE: &str = "application/x-events";
const LOG: &str = "application/x-log";
const WHOLE_SAMPLE: &str = "application/x-sample";
const HEADER_SAMPLE: &str = "application/x-sample-header";

#[derive(Debug, Default)]
pub struct Evidence {
    /// The events as CSV.
    pub table: Vec<u8>,
    pub log_lines: Vec<String>,
    pub samples: Vec<Sample>,
}

/// One of the reported mails.
#[derive(Debug)]
pub struct Sample {
    pub bytes: Vec<u8>,
    pub is_header_only: bool,
}

impl Evidence {
    pub fn pack(self) -> Bytes {
        let mut parts = vec![
            MimePart::new(TABLE, self.table),
            MimePart::new(LOG, self.log_lines.join("\n").into_bytes()),
        ];
        for sample in self.samples {
            let media_type = if sample.is_header_only {
                HEADER_SAMPLE
            } else {
                WHOLE_SAMPLE
            };
            parts.push(MimePart::new(media_type, sample.bytes));
        }
        let mut packed = Vec::new();
        MessageBuilder::new()
            .message_id("evidence@notice.invalid")
            .date(0_i64)
            .body(MimePart::new("multipart/mixed", parts))
            .serialize(&mut packed);
        packed.into()
    }

    pub(super) fn unpack(packed: Bytes) -> Self {
        let mut evidence = Self::default();
        for part in &Entity::parse(packed, &mut Default::default()).parts {
            let bytes = part.decoded().to_vec();
            if part.media_type == TABLE {
                evidence.table = bytes;
            } else if part.media_type == LOG {
                let log = String::from_utf8_lossy(&bytes);
                evidence.log_lines = log.lines().map(str::to_owned).collect();
            } else {
                evidence.samples.push(Sample {
                    bytes,
                    is_header_only: part.media_type == HEADER_SAMPLE,
                });
            }
        }
        evidence
    }
}
