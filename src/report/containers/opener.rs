//! Finds the archives in a mail and gives each its members.

use bytes::Bytes;

use super::{
    allowance::Allowance,
    gzip,
    member::{Member, Unpacked, WHOLE_PART},
    outlook::{self, msg, tnef},
    problem::Problem,
    smime, tar, zip,
};
use crate::report::{
    limits::{self, Budget, Cost},
    mime::{Archive, Entity, Opened},
    warning::{Code, Warnings},
};

/// Opens the archives of one mail, which share one allowance.
#[derive(Default)]
pub struct Opener {
    allowance: Allowance,
}

/// How deep a part lies.
#[derive(Clone, Copy, Default)]
struct Depth {
    parts: usize,
    archives: usize,
}

impl Opener {
    /// The mail that a .msg or winmail.dat file holds. Any other file comes back as it is.
    pub fn mail_in_file(&mut self, file: Bytes, warnings: &mut Warnings) -> Bytes {
        let message = match Archive::of(&file) {
            Some(Archive::Compound) => msg::read(&file, &mut self.allowance),
            Some(Archive::Tnef) => tnef::read(&file, &mut self.allowance).map(Some),
            _ => return file,
        };
        match message {
            Ok(Some(message)) => outlook::to_mail(&message).into(),
            Ok(None) => file,
            Err(problem) => {
                warnings.add(Code::UnreadArchive, format!("This Outlook file {problem}"));
                file
            }
        }
    }

    pub fn open_all(&mut self, message: &Entity, budget: &mut Budget) {
        self.visit(message, Depth::default(), budget);
    }

    fn visit(&mut self, entity: &Entity, depth: Depth, budget: &mut Budget) {
        if is_machine_report(entity) {
            return;
        }
        let below = Depth {
            parts: depth.parts + 1,
            ..depth
        };
        for child in entity.parts.iter().chain(&entity.enclosed) {
            self.visit(child, below, budget);
        }
        if let Some(archive) = entity.archive() {
            let opened = self.open(entity, archive, below, budget);
            entity.opened.get_or_init(|| Box::new(opened));
        }
    }

    fn open(
        &mut self,
        part: &Entity,
        archive: Archive,
        mut depth: Depth,
        budget: &mut Budget,
    ) -> Opened {
        depth.archives += 1;
        let unpacked = if depth.archives > limits::ARCHIVE_DEPTH {
            Err(Problem::TooDeep)
        } else {
            self.unpack(part, archive)
        };
        let unpacked = unpacked.unwrap_or_else(|problem| Unpacked {
            members: Vec::new(),
            problem: Some(problem),
        });
        let mut opened = Opened {
            members: Vec::new(),
            problem: unpacked.problem.map(|problem| problem.to_string()),
        };
        for member in unpacked.members {
            if !budget.spend(Cost::Parts, 1) {
                break;
            }
            let entity = Entity::parse_member(as_part(member), depth.parts, budget);
            self.visit(&entity, depth, budget);
            opened.members.push(entity);
        }
        opened
    }

    fn unpack(&mut self, part: &Entity, archive: Archive) -> Result<Unpacked, Problem> {
        let allowance = &mut self.allowance;
        match archive {
            Archive::Zip => zip::read(
                &part.decoded(),
                &part.file_name().unwrap_or_default(),
                allowance,
            ),
            Archive::Gzip => {
                let name = part.file_name().unwrap_or_default();
                Ok(gzip::read(&part.decoded(), &name, allowance)?.into())
            }
            Archive::Compound => Ok(match msg::read(&part.decoded(), allowance)? {
                Some(message) => Member::mail(outlook::to_mail(&message)).into(),
                None => Unpacked::default(),
            }),
            // winmail.dat is the rest of the mail that carries it, and no message of its own.
            Archive::Tnef => {
                let message = tnef::read(&part.decoded(), allowance)?;
                let mut members = message.bodies();
                members.extend(message.attachments);
                Ok(Unpacked {
                    members,
                    problem: None,
                })
            }
            Archive::Tar => Ok(tar::read(&part.decoded(), allowance)),
            Archive::Smime => smime::read(&part.decoded(), allowance),
            Archive::Unsupported(name) => Err(Problem::Unsupported(name)),
        }
    }
}

fn as_part(member: Member) -> Bytes {
    if member.content_type == WHOLE_PART {
        return member.data;
    }
    let header = member.header("binary");
    [header.as_bytes(), &member.data].concat().into()
}

/// A feedback report or a bounce says all in its own parts. An archive in it is the spammer's.
fn is_machine_report(entity: &Entity) -> bool {
    let mut parts = entity.parts.iter();
    parts.any(|part| {
        part.media_type.contains("/feedback") || part.media_type.ends_with("delivery-status")
    })
}
