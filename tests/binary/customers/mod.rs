//! Whose an event was at the time, its campaign, and complaints per mail sent.

mod campaigns;
mod command;
mod rates;
mod setup;
mod tenures;
