//! A case's evidence and timeline, as the queue and the approval of a measure show them.

use jiff::ZonedDateTime;

use crate::{
    index::{cases::Case, ids::EventId, shared::SharedTable},
    present::{
        cases::{self, Reports},
        document::Document,
    },
    tui::framework::effect::Services,
    workflow::cases::report_files,
};

pub struct CaseDocuments {
    pub evidence: Document,
    pub timeline: Document,
}

impl CaseDocuments {
    /// It reads the reports' files, so it must not run on the input thread.
    pub fn of(
        case: &Case,
        events: &[EventId],
        table: &SharedTable,
        services: &Services,
        now: &ZonedDateTime,
    ) -> Self {
        let decisions = services.desk.decisions();
        let options = &services.config.index;
        let deadline =
            report_files::stated_deadline(table, events, &decisions, options, now.timestamp());
        let volumes = options.volumes.as_deref();
        let evidence = cases::evidence(
            &table.read_at_length(),
            case,
            events,
            volumes,
            deadline,
            now,
        );
        let reports = Reports::of(&table.read_at_length(), events);
        Self {
            evidence,
            timeline: cases::timeline(case, &reports, &decisions, now),
        }
    }
}
