//! A spam that nobody has complained of yet: its source is worked out from its own header.

use std::sync::Arc;

use bytes::Bytes;

use super::{
    containers::Opener,
    limits::Budget,
    mime::Entity,
    model::{Format, Report},
    normalise,
    options::Options,
    read, trace,
    warning::Warnings,
};

impl Report {
    /// Reads a mail as one event of spam, whatever it says or encloses.
    pub fn read_as_original(file: impl Into<Bytes>, options: &Options) -> Self {
        let mut budget = Budget::default();
        let mut warnings = Warnings::default();
        let file = Opener::default().mail_in_file(file.into(), &mut warnings);
        let message = Entity::parse(
            normalise::message(file, &mut budget, &mut warnings),
            &mut budget,
        );
        let mut report = Self::blank(&message, &message);
        report.warnings = warnings;
        report.original = Some(Arc::clone(&message));
        report.mark_as_complaint(Format::Other, "original", "abuse");
        read::read_own_header(&mut report);
        read::read_original_header(&mut report);
        read::work_out_events(&mut report, options, &mut budget);
        report
    }

    /// Gives a mail that is no complaint its own source and domains. It stays no complaint.
    pub fn derive_own_source(&mut self, options: &Options) {
        if self.is_complaint() {
            return;
        }
        let enclosed = self.original.replace(Arc::clone(&self.message));
        let description = self.description.take();
        trace::complete(self, options);
        self.original = enclosed;
        self.description = description;
    }
}
