//! The line in which a query is typed, with its mistakes, completions and history.

use crossterm::event::KeyCode;

use crate::{
    index::query::{self, Query},
    tui::{
        framework::{app_state::AppState, key::Key},
        widgets::{
            canvas::Canvas,
            layout::Frame,
            line::Line,
            prompt::{Mistake, Prompt, Typed},
        },
    },
};

const TERM_SEPARATORS: [char; 2] = [' ', '('];

pub fn parse(text: &str, app: &AppState) -> Result<Query, query::Error> {
    query::parse(text, &app.config.queries, &app.now)
}

pub enum Outcome {
    /// The line stays open. The list shows this query meanwhile, if there is one.
    Typing {
        preview: Option<String>,
    },
    Submitted(String),
    /// With the query from before.
    Cancelled(String),
}

pub struct FilterLine {
    prompt: Prompt,
    before: String,
    error: Option<query::Error>,
    /// How far Up has gone back through the history.
    steps_back: Option<usize>,
}

impl FilterLine {
    pub fn new(query: &str) -> Self {
        let text = if query.is_empty() {
            String::new()
        } else {
            format!("{query} ")
        };
        let mut line = Self {
            prompt: Prompt::new(" / ".into(), &text),
            before: query.into(),
            error: None,
            steps_back: None,
        };
        line.complete();
        line
    }

    /// `history` has the oldest query first.
    pub fn type_key(&mut self, key: Key, history: &[String], app: &AppState) -> Outcome {
        if matches!(key.code, KeyCode::Up | KeyCode::Down) && !history.is_empty() {
            self.recall(key.code == KeyCode::Up, history);
            return self.preview(app);
        }
        match self.prompt.type_key(key) {
            Typed::Submitted if self.error.is_none() => {
                return Outcome::Submitted(self.prompt.text().trim().into());
            }
            Typed::Cancelled => return Outcome::Cancelled(self.before.clone()),
            Typed::Edited => self.complete(),
            Typed::Submitted | Typed::Cycled => {}
        }
        self.preview(app)
    }

    pub fn paste(&mut self, text: &str, app: &AppState) -> Outcome {
        self.prompt.line.paste(text);
        self.complete();
        self.preview(app)
    }

    fn recall(&mut self, goes_back: bool, history: &[String]) {
        self.steps_back = match self.steps_back {
            None if goes_back => Some(0),
            Some(steps) if goes_back => Some((steps + 1).min(history.len() - 1)),
            steps => steps.and_then(|steps| steps.checked_sub(1)),
        };
        let recalled = self
            .steps_back
            .and_then(|steps| history.iter().rev().nth(steps));
        self.prompt.line = Line::new(recalled.map_or("", String::as_str));
        self.prompt.complete_from(0, []);
    }

    /// Where the last term starts, after any `-` that negates it.
    fn last_term_start(&self) -> usize {
        let text = self.prompt.text();
        let start = text
            .rfind(TERM_SEPARATORS)
            .map_or(0, |separator| separator + 1);
        text.len() - text[start..].trim_start_matches('-').len()
    }

    fn complete(&mut self) {
        self.steps_back = None;
        let keys = query::keys()
            .into_iter()
            .map(|key| format!("{}:", key.name));
        self.prompt.complete_from(self.last_term_start(), keys);
    }

    /// A query with a mistake leaves the last result on the screen.
    fn preview(&mut self, app: &AppState) -> Outcome {
        let text = self.prompt.text();
        self.error = parse(text, app).err();
        // On its way to `type:`, `typ` is a word that matches nothing, and the list would flash empty.
        let last = text[self.last_term_start()..].to_lowercase();
        let may_become_key =
            !last.is_empty() && query::keys().iter().any(|key| key.name.starts_with(&last));
        Outcome::Typing {
            preview: (self.error.is_none() && !may_become_key).then(|| text.trim().to_owned()),
        }
    }

    pub fn draw(&self, frame: &Frame, canvas: &mut Canvas) {
        let mistake = self.error.as_ref().map(|error| Mistake {
            span: &error.span,
            message: &error.message,
        });
        self.prompt.draw(frame, mistake, canvas);
    }
}
