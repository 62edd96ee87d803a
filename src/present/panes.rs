//! The three panes: the description, the decoded fields, and the original or a notice's evidence.

mod csv_table;
mod derived;
mod description;
mod events;
mod inferred;
mod mail;
mod quotes;
mod report_pane;
mod rows;
mod stated;
mod third_pane;

pub use self::{
    derived::{add_sources, has_derived_marks},
    description::{add_attached_files, description, letter},
    inferred::add_reasons,
    mail::{Header, original},
    report_pane::fields,
    rows::LABEL_WIDTH,
    third_pane::ThirdPane,
};
