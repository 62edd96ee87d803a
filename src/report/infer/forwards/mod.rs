//! Mail that holds other mail: a complaint that was passed on, or a person's complaint about a mail.

pub mod cover;
pub mod evidence;
pub mod forward;
pub mod passed_on;
pub mod pasted;
pub mod person;
