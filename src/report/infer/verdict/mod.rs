//! Is this a complaint? Prose, tables and feeds all ask here.
//!
//! An `assessment` gathers what a letter has. `grounds` adds up what speaks for a complaint in prose, and `lists` what
//! speaks for one in a table or a feed. A `veto` then makes a yes unsure, and never a no. For a mail that did not
//! count, `doubts` says whether an analyst should look at it all the same.

mod assessment;
mod doubts;
mod grounds;
mod lists;
mod veto;

pub use self::{
    assessment::Assessment,
    doubts::judge_uncounted,
    lists::{Contents, Proof},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    Yes,
    /// It is not counted, and an analyst should see it soon.
    Unsure,
    #[default]
    No,
}

#[derive(Default)]
pub struct Judgement {
    pub verdict: Verdict,
    /// A few words each, the weightiest first.
    pub reasons: Vec<String>,
}

impl Judgement {
    pub fn unsure(reason: impl Into<String>) -> Self {
        Self {
            verdict: Verdict::Unsure,
            reasons: vec![reason.into()],
        }
    }

    fn yes_unless_vetoed(assessment: &Assessment, reasons: Vec<String>) -> Self {
        match veto::reason(assessment) {
            Some(reason) => Self::unsure(reason),
            None => Self {
                verdict: Verdict::Yes,
                reasons,
            },
        }
    }
}

/// `is_enclosed` says that the letter came inside another mail, as reported spam does.
pub fn of_prose(assessment: &Assessment, is_enclosed: bool) -> Judgement {
    if is_enclosed && !assessment.is_unlike_spam() {
        return Judgement::default();
    }
    let Judgement { verdict, reasons } = grounds::weigh(assessment);
    match verdict {
        Verdict::Yes => Judgement::yes_unless_vetoed(assessment, reasons),
        _ if assessment.subject_names_abuse() && assessment.names_another() => {
            let reason = "A reply to a complaint, which names another address or URL";
            Judgement::yes_unless_vetoed(assessment, vec![reason.to_owned()])
        }
        Verdict::Unsure | Verdict::No => Judgement { verdict, reasons },
    }
}

/// The letter comes with a table or a feed that has `contents`.
pub fn of_list(assessment: &Assessment, proof: Proof, contents: &Contents) -> Judgement {
    if !lists::is_complained_of(assessment, proof, contents) {
        return Judgement::default();
    }
    Judgement::yes_unless_vetoed(assessment, Vec::new())
}
