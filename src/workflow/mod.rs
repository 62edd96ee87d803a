//! All of the desk's work, with no screen. The console and the subcommands both call this.

pub mod attendance;
pub mod case_figures;
pub mod cases;
pub mod change_source;
pub mod commands;
pub mod composing;
pub mod correcting;
pub mod customer_lookup;
pub mod desk_sync;
pub mod disclosure;
pub mod do_not_report;
pub mod drafting;
pub mod error;
pub mod export;
pub mod fetching;
pub mod folder_counts;
pub mod forwarding;
mod from_messages;
pub mod incidents;
pub mod likely_relays;
pub mod linking;
pub mod live_index;
pub mod measures;
pub mod opened;
pub mod pdf_text;
pub mod pending;
pub mod period_summary;
pub mod plan;
pub mod recipients;
pub mod reporting;
pub mod retention;
pub mod rules;
pub mod search;
pub mod sending;
pub mod source_hop;
pub mod status_message;
pub mod targets;
pub mod triage;
pub mod typed_time;
pub mod upkeep;

#[cfg(test)]
mod tests;
