//! The outcome of one of the doctor's checks.

pub enum Finding {
    Fine(String),
    /// Worth knowing, but it does not change the exit code.
    Note(String),
    /// Something is wrong, and the words say what to do.
    Fix(String),
}
