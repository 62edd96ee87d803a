//! The catalogue of warnings. Codes are stable; docs/formats.md has a row for each.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

struct Entry {
    name: &'static str,
    severity: Severity,
    /// Empty when no specification speaks of it.
    reference: &'static str,
}

macro_rules! catalogue {
    ($($variant:ident $name:literal $severity:ident $reference:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            const ENTRIES: &[Entry] = &[$(
                Entry { name: $name, severity: Severity::$severity, reference: $reference }
            ),*];
        }
    };
}

catalogue! {
    Unreadable "unreadable" Error "";
    LimitExceeded "limit-exceeded" Error "RFC 5965 §8.4";
    UnreadArchive "unread-archive" Error "";
    Converted "converted" Note "";
    NoHeader "no-header" Error "RFC 5322 §2.1";
    FileEncoding "file-encoding" Note "RFC 5322 §2.1";
    BareCr "bare-cr" Note "RFC 5322 §2.3";
    LeadingBlankLines "leading-blank-lines" Note "RFC 5322 §2.1";
    NoBoundary "no-boundary" Warning "RFC 2046 §5.1.1";
    UnclosedBoundary "unclosed-boundary" Note "RFC 2046 §5.1.1";
    MissingHeader "missing-header" Note "RFC 5322 §3.6";
    NotAReport "not-a-report" Note "";
    NotArf "not-arf" Note "RFC 6650 §5.5";
    Nested "nested-report" Note "RFC 6522 §1";
    SeveralReports "several-reports" Warning "RFC 5965 §2e";
    WrongContainer "wrong-container" Warning "RFC 5965 §2a";
    MissingDescription "missing-description" Warning "RFC 5965 §2b";
    MissingReportPart "missing-report-part" Error "RFC 5965 §2c";
    MissingOriginal "missing-original" Warning "RFC 5965 §2d";
    PartOrder "part-order" Warning "RFC 6522 §3";
    ExtraParts "extra-parts" Warning "RFC 6522 §3";
    ReportPartType "report-part-type" Warning "RFC 5965 §2c";
    ReportPartEncoding "report-part-encoding" Warning "RFC 5965 §7.1";
    OriginalPartType "original-part-type" Warning "RFC 5965 §2d";
    OriginalEncoded "original-encoded" Warning "RFC 2046 §5.2.1";
    OriginalWithoutHeader "original-without-header" Warning "RFC 2046 §5.2.1";
    OriginalWithoutBody "original-without-body" Note "RFC 6522 §4";
    SubjectChanged "subject-changed" Note "RFC 5965 §2f";
    FieldInHeader "field-in-header" Note "RFC 5965 §3";
    MissingField "missing-field" Error "RFC 5965 §3.1";
    RepeatedField "repeated-field" Error "RFC 5965 §3.2";
    BothDates "both-dates" Error "RFC 5965 §3.2";
    InvalidField "invalid-field" Error "RFC 5965 §3.5";
    EmptyField "empty-field" Note "RFC 5965 §3.5";
    LooseSyntax "loose-syntax" Note "RFC 5965 §3.5";
    WrongWeekday "wrong-weekday" Note "RFC 5322 §3.3";
    HistoricField "historic-field" Note "RFC 5965 §3.2";
    UnknownField "unknown-field" Note "RFC 5965 §6";
    RecommendedField "recommended-field" Note "RFC 6650 §4.3";
    DraftVersion "draft-version" Warning "RFC 5965 §3.1";
    DraftType "draft-type" Note "RFC 5965 §7.3";
    UnknownType "unknown-type" Warning "RFC 5965 §7.3";
    UnknownValue "unknown-value" Warning "RFC 6591 §3.2";
    UnreadableAuthResults "unreadable-auth-results" Note "RFC 8601 §2.2";
    SeveralMethods "several-methods" Note "RFC 6591 §3.1";
    FieldNeededByType "field-needed-by-type" Error "RFC 6591 §3.2";
    RemovalOutsideOptOut "removal-outside-opt-out" Warning "draft-shafranovich-feedback-report-01";
    PortWithoutIp "port-without-ip" Warning "RFC 6692 §3";
    InvalidXarf "invalid-xarf" Error "XARF schema";
    InvalidFeed "invalid-feed" Error "";
    BrokenTable "broken-table" Error "";
    SkippedRows "skipped-rows" Warning "";
    NoTimeZone "no-time-zone" Note "";
    SourceIpContradicted "source-ip-contradicted" Warning "RFC 5965 §2g";
    MailFromContradicted "mail-from-contradicted" Warning "RFC 5965 §2g";
    ReportedDomainIsRecipient "reported-domain-is-recipient" Note "RFC 5965 §3.3";
    PrivateSourceIp "private-source-ip" Warning "RFC 5965 §3.2";
    FutureDate "future-date" Warning "RFC 5965 §8.2";
    DatesOutOfOrder "dates-out-of-order" Warning "RFC 5965 §3.2";
    OldArrivalDate "old-arrival-date" Warning "RFC 5965 §8.2";
    OldIncident "old-incident" Note "RFC 5965 §8.2";
    NamesACase "names-a-case" Warning "";
    RedactedAddress "redacted-address" Note "RFC 6590 §3";
    LoneNotSpam "lone-not-spam" Note "RFC 6430 §1.1";
    Unauthenticated "unauthenticated" Warning "RFC 5965 §8.2";
}

impl Code {
    pub fn name(self) -> &'static str {
        Self::ENTRIES[self as usize].name
    }

    pub fn severity(self) -> Severity {
        Self::ENTRIES[self as usize].severity
    }

    pub fn reference(self) -> Option<&'static str> {
        Some(Self::ENTRIES[self as usize].reference).filter(|reference| !reference.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub code: Code,
    pub message: String,
}

impl Warning {
    /// The message with its reference.
    pub fn explained(&self) -> String {
        match self.code.reference() {
            Some(reference) => format!("{} ({reference})", self.message),
            None => self.message.clone(),
        }
    }
}

/// The warnings of one report, the most severe first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Repeats are dropped, and each code is kept to a few, so that a hostile message cannot bury the others.
    pub fn add(&mut self, code: Code, message: impl Into<String>) {
        const MOST_PER_CODE: usize = 8;
        let warning = Warning {
            code,
            message: message.into(),
        };
        let with_same_code = self.0.iter().filter(|known| known.code == code).count();
        if with_same_code < MOST_PER_CODE && !self.0.contains(&warning) {
            self.0.insert(self.count(code.severity()), warning);
        }
    }

    pub fn add_all(&mut self, others: &Self) {
        for warning in others.iter() {
            self.add(warning.code, warning.message.as_str());
        }
    }

    pub fn remove(&mut self, code: Code) {
        self.0.retain(|warning| warning.code != code);
    }

    pub fn has(&self, code: Code) -> bool {
        self.0.iter().any(|warning| warning.code == code)
    }

    /// How many are at least as severe as `severity`.
    pub fn count(&self, severity: Severity) -> usize {
        self.0
            .partition_point(|warning| warning.code.severity() <= severity)
    }
}

impl std::ops::Deref for Warnings {
    type Target = [Warning];

    fn deref(&self) -> &[Warning] {
        &self.0
    }
}
