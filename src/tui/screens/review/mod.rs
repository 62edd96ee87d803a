//! The review: the very messages that would leave, and the only place from which mail does.

mod screen;
mod summary;

pub use self::{
    screen::{Review, ReviewAction, WayBack, open_queued, registration},
    summary::Reviewed,
};
