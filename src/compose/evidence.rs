//! What goes along with a notice or a forward, redacted already. A draft keeps it packed in the place of an original.

use bytes::Bytes;
use mail_builder::{MessageBuilder, mime::MimePart};

use crate::report::mime::Entity;

// No reader looks inside parts of these types, so their bytes come back as they went in.
const TABLE: &str = "application/x-events";
const LOG: &str = "application/x-log";
const WHOLE_SAMPLE: &str = "application/x-sample";
const WHOLE_COMPLAINT: &str = "application/x-complaint";
const FILE: &str = "application/x-file";
const HEADER_SAMPLE: &str = "application/x-sample-header";

#[derive(Debug, Default)]
pub struct Evidence {
    /// The events as CSV.
    pub table: Vec<u8>,
    pub log_lines: Vec<String>,
    pub samples: Vec<Sample>,
    /// Copyright and trademark complaints, which are not redacted.
    pub whole_complaints: Vec<Sample>,
    /// The mail that a forward is about. It goes only in place of all else, when the analyst turns redaction off.
    pub file: Option<Bytes>,
}

/// One of the reported mails.
#[derive(Debug)]
pub struct Sample {
    pub bytes: Vec<u8>,
    pub is_header_only: bool,
    /// How many attachments it only lists. This is not kept in a draft.
    pub files_left_out: usize,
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
        for complaint in self.whole_complaints {
            parts.push(MimePart::new(WHOLE_COMPLAINT, complaint.bytes));
        }
        parts.extend(self.file.map(|file| MimePart::new(FILE, file.to_vec())));
        let mut packed = Vec::new();
        MessageBuilder::new()
            .message_id("evidence@notice.invalid")
            .date(0_i64)
            .body(MimePart::new("multipart/mixed", parts))
            .serialize(&mut packed);
        packed.into()
    }

    pub fn unpack(packed: Bytes) -> Self {
        let mut evidence = Self::default();
        for part in &Entity::parse(packed, &mut Default::default()).parts {
            let bytes = part.decoded().to_vec();
            let sample = |bytes| Sample {
                bytes,
                is_header_only: part.media_type == HEADER_SAMPLE,
                files_left_out: 0,
            };
            match part.media_type.as_str() {
                TABLE => evidence.table = bytes,
                LOG => {
                    let log = String::from_utf8_lossy(&bytes);
                    evidence.log_lines = log.lines().map(str::to_owned).collect();
                }
                WHOLE_SAMPLE | HEADER_SAMPLE => evidence.samples.push(sample(bytes)),
                WHOLE_COMPLAINT => evidence.whole_complaints.push(sample(bytes)),
                FILE => evidence.file = Some(bytes.into()),
                _ => {}
            }
        }
        evidence
    }
}
