//! Everything that a summary depends on besides the message, and the one way from a file to a report.

use std::{path::PathBuf, sync::Arc};

use jiff::Timestamp;

use super::{
    campaigns::Campaigns, cases::settings::Settings, owners::Owners, replies,
    subscribers::Subscribers, volumes::Volumes,
};
use crate::{
    content_id::ContentId,
    desk::Decisions,
    disk,
    mailbox::settling::SettlingTime,
    report::{self, Correction, Report},
};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub reader: report::Options,
    pub owners: Owners,
    pub campaigns: Campaigns,
    /// Only rates depend on these, so the cache does not.
    pub volumes: Option<Arc<Volumes>>,
    pub cases: Settings,
    /// Whether each mail is itself a spam, and no complaint.
    pub reads_originals: bool,
    pub subscribers: Subscribers,
    pub cache_dir: Option<PathBuf>,
    pub settling_time: SettlingTime,
}

pub struct ReadFile {
    pub report: Report,
    pub content: ContentId,
}

impl Options {
    /// The report as the desk's decisions make it: corrected, or known as a reply to a case. Whatever is counted, shown
    /// or sent goes by this.
    pub fn read_corrected(&self, file: disk::Result<Vec<u8>>, decisions: &Decisions) -> ReadFile {
        let mut file = self.read_alone(file);
        if self.reads_originals {
            return file;
        }
        let correction = decisions.correction(file.content);
        if !correction.is_some_and(Correction::makes_a_complaint) {
            replies::sort_out(
                &mut file.report,
                file.content,
                decisions.cases(),
                &self.owners,
            );
        }
        if let Some(correction) = correction {
            file.report.correct(correction, &self.reader);
        }
        file
    }

    /// The report as it is to a desk that has decided nothing.
    pub fn read(&self, file: disk::Result<Vec<u8>>) -> ReadFile {
        let mut file = self.read_alone(file);
        if !self.reads_originals {
            replies::sort_out_customers_own(&mut file.report, &self.owners);
        }
        file
    }

    /// The list and the panes both come from here. A file that cannot be read becomes a report that says so.
    fn read_alone(&self, file: disk::Result<Vec<u8>>) -> ReadFile {
        match file {
            Ok(bytes) => {
                let content = ContentId::of(&bytes);
                ReadFile {
                    report: if self.reads_originals {
                        Report::read_as_original(bytes, &self.reader)
                    } else {
                        Report::read(bytes, &self.reader, Timestamp::now())
                    },
                    content,
                }
            }
            Err(error) => ReadFile {
                report: Report::unreadable(&error.to_string()),
                content: ContentId::of(error.path.as_os_str().as_encoded_bytes()),
            },
        }
    }
}
