//! What is guessed from a mail's words. The word lists are in `words/`.

pub mod confidential;
pub mod lexicon;
