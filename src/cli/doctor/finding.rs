//! The outcome of one of the doctor's checks, and how it is printed.

use std::io::{self, Write};

use crate::text;

pub enum Finding {
    Fine(String),
    /// Worth knowing, but it does not change the exit code.
    Note(String),
    /// Something is wrong, and the words say what to do.
    Fix(String),
}

pub struct Printer<'a> {
    out: &'a mut dyn Write,
    pub things_to_fix: usize,
}

impl<'a> Printer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            things_to_fix: 0,
        }
    }

    pub fn print(&mut self, topic: &str, finding: Finding) -> io::Result<()> {
        if matches!(finding, Finding::Fix(_)) {
            self.things_to_fix += 1;
        }
        let (verdict, words) = match finding {
            Finding::Fine(words) => ("ok", words),
            Finding::Note(words) => ("note", words),
            Finding::Fix(words) => ("FIX", words),
        };
        writeln!(self.out, "{verdict:<5} {topic:<12} {}", text::safe(&words))?;
        // The next check may wait on a server, and this line should be seen meanwhile.
        self.out.flush()
    }
}
