//! Jobs that stand alone: pages of evidence, folder counts, exports, attachments and look-ups.

use std::{
    io::{BufWriter, ErrorKind, Write},
    path::Path,
};

use anyhow::{Context, bail};
use jiff::ZonedDateTime;

use super::{Shared, shell};
use crate::{
    desk::Desk,
    disk::{self, OnPath},
    index::summary::ContentId,
    mailbox::{Kind, folders::Tree, mbox},
    present::{
        document::Tone,
        evidence, export, panes,
        tabular::{self, Format},
    },
    report::content::Attachment,
    text::counted,
    tui::{
        state::{
            event::{ContactQuery, Errand, Event, Evidence, Folder, Targets},
            reader::{Page, Panes},
        },
        theme::Theme,
    },
    workflow::recipients,
};

pub fn run(shared: &Shared, errand: Errand) {
    let is_awaited = matches!(errand, Errand::Evidence(..));
    let told = |text| Event::Message(Tone::Plain, text);
    let outcome = match errand {
        Errand::Evidence(kind, panes) => page(shared, kind, &panes).map(Event::Page),
        Errand::ListFolders(folder) => return folders(shared, &folder),
        Errand::Export(targets, path) => outside_maildir(shared, &path)
            .and_then(|()| export(&targets, &path))
            .map(told),
        Errand::Run {
            title,
            command,
            targets,
        } => {
            shared.tell(Event::Progress(Some(format!(
                "running {}",
                crate::text::clip(&title, 24)
            ))));
            let outcome = shell::run(shared, title, &command, &targets);
            shared.tell(Event::Progress(None));
            outcome
        }
        Errand::SaveAttachment(attachment) => {
            outside_maildir(shared, attachment.safe_name().as_ref())
                .and_then(|()| save(&attachment))
                .map(told)
        }
        Errand::LoadTheme(name) => {
            Theme::load(&name, &shared.config.dirs).map(|theme| Event::Theme(Box::new(theme)))
        }
        Errand::LookUp {
            queries,
            feedback_type,
            reach,
        } => {
            for ContactQuery { item, ticket } in queries {
                // A batch is paced and may take minutes, in which its form may have closed.
                if ticket.is_wanted() {
                    let findings = recipients::find(&shared.config, &item, &feedback_type, reach);
                    shared.tell(Event::Contacts { ticket, findings });
                }
            }
            return;
        }
    };
    shared.tell(outcome.unwrap_or_else(|error| match format!("{error:#}") {
        problem if is_awaited => Event::Failed(problem),
        problem => Event::Message(Tone::Error, problem),
    }));
}

fn page(shared: &Shared, kind: Evidence, shown: &Panes) -> anyhow::Result<Page> {
    let (now, ContentId(key)) = (ZonedDateTime::now(), shown.id);
    let document = match kind {
        Evidence::Raw => evidence::raw(&shown.report),
        Evidence::Warnings => {
            evidence::warnings(&shown.report).or_say("Nothing is wrong with this report.")
        }
        Evidence::Hops => evidence::hops(
            panes::shown_as_original(&shown.report),
            shown.report.facts.source_ip,
            &shared.config.index.reader,
            &now,
        ),
        Evidence::Links => evidence::links(&shown.content),
        Evidence::Attachments => evidence::attachments(&shown.content.attachments),
        Evidence::History => evidence::history(&Desk::new(&shared.config.desk).record(&key)?, &now),
    };
    Ok(Page {
        is_evidence: true,
        ..Page::new(kind.title(), document)
    })
}

/// The names at once, and the counts when they are known.
fn folders(shared: &Shared, open: &Folder) {
    let folders = if open.mailbox.kind == Kind::Maildir {
        Tree::around(&open.mailbox.path).folders()
    } else {
        Vec::new()
    };
    shared.tell(Event::Folders(
        folders
            .iter()
            .map(|folder| (folder.name.clone(), None))
            .collect(),
    ));
    shared.tell(Event::Folders(
        folders
            .into_iter()
            .map(|folder| (folder.name.clone(), folder.count().ok()))
            .collect(),
    ));
}

/// A stray file would pass for a message there, and a read-only Maildir is not to change at all.
fn outside_maildir(shared: &Shared, file: &Path) -> anyhow::Result<()> {
    let Some(open) = shared
        .catalogue()
        .filter(|open| open.folder.mailbox.kind == Kind::Maildir)
    else {
        return Ok(());
    };
    let dir = std::path::absolute(file)?
        .parent()
        .and_then(|dir| dir.canonicalize().ok());
    if dir
        .zip(open.folder.mailbox.path.canonicalize().ok())
        .is_some_and(|(dir, maildir)| dir.starts_with(maildir))
    {
        bail!(
            "{} is not written, since it would be inside the Maildir",
            file.display()
        );
    }
    Ok(())
}

fn export(Targets { folder, rows }: &Targets, path: &Path) -> anyhow::Result<String> {
    let format = match path
        .extension()
        .and_then(|extension| extension.to_str())
        .map(str::to_lowercase)
        .as_deref()
    {
        Some("jsonl" | "json" | "ndjson") => Some(Format::Json),
        Some("csv") => Some(Format::Csv),
        Some("mbox") => None,
        _ => bail!("end the file's name in .jsonl, .csv or .mbox to say which format to write"),
    };
    let mut file = BufWriter::new(disk::create_new(path)?);
    if let Some(format) = format {
        let values = rows
            .iter()
            .map(|&row| export::values(&folder.table(), &folder.mailbox, row));
        tabular::write(&mut file, format, export::KEYS, values).on("write", path)?;
    } else {
        for &row in rows.iter() {
            let (name, summary) = folder.entry(row);
            let message = folder
                .mailbox
                .read_renamed(&name)
                .with_context(|| format!("{} is incomplete", path.display()))?;
            mbox::append(&mut file, &message, summary.timestamp()).on("write", path)?;
        }
    }
    file.flush().on("write", path)?;
    Ok(format!(
        "Exported {} to {}",
        counted(rows.len(), "message"),
        path.display()
    ))
}

/// Saves under a safe name in the current directory, numbered if that name is taken.
fn save(attachment: &Attachment) -> anyhow::Result<String> {
    for number in 1..1000 {
        let name = if number == 1 {
            attachment.safe_name()
        } else {
            format!("{number}-{}", attachment.safe_name())
        };
        let path = std::path::absolute(name)?;
        match disk::create_new(&path) {
            Err(error) if error.cause.kind() == ErrorKind::AlreadyExists => {}
            file => {
                return Ok(file?
                    .write_all(&attachment.data)
                    .on("write", &path)
                    .map(|()| format!("Saved {}", path.display()))?);
            }
        }
    }
    bail!(
        "there are too many files named {} here already",
        attachment.safe_name()
    )
}
