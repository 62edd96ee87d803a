//! The state and the view with no terminal and no threads: a bench performs the effects that reading needs.

mod review;
mod screens;
mod transitions;

use std::sync::Arc;

use jiff::tz::TimeZone;
use ratatui::{Terminal, backend::TestBackend, buffer::Cell};
use unicode_width::UnicodeWidthStr;

use super::{
    keys::{Key, Keymap},
    state::{
        State,
        event::{Effect, Event, Folder, Input, Request, Totals},
        listing::Found,
        reader::Panes,
    },
    theme::Theme,
    view,
};
use crate::{
    config::{Config, Dirs, Source},
    index::{filter::Filter, order::Orders, tests::Fixture},
    report::samples::{now, read, varied},
};

struct Bench {
    state: State,
    folder: Arc<Folder>,
    fixture: Fixture,
    /// The effects that the bench does not perform.
    left: Vec<Effect>,
    last_request: Option<Request>,
}

fn config(text: &str) -> Config {
    Config::from_source(
        Source {
            path: "config.toml".into(),
            text: text.into(),
        },
        Dirs::default(),
    )
    .unwrap()
}

impl Bench {
    fn new(width: u16, height: u16) -> Self {
        Self::with(width, height, "", varied())
    }

    fn with(width: u16, height: u16, settings: &str, messages: Vec<String>) -> Self {
        let name = |number: usize| {
            if number.is_multiple_of(3) {
                format!("new/{number}")
            } else {
                format!("cur/{number}:2,S")
            }
        };
        let fixture = Fixture::new(
            &messages
                .into_iter()
                .enumerate()
                .map(|(number, message)| (name(number), message))
                .collect::<Vec<_>>(),
        );
        let folder = Arc::new(Folder {
            name: "Inbox".into(),
            mailbox: fixture.mailbox.clone(),
            read_only: None,
            table: fixture.load().0.into(),
        });
        let config = config(settings);
        let (keymap, theme) = (
            Keymap::new(&config).unwrap(),
            Theme::load("default", &config.dirs).unwrap(),
        );
        let mut state = State::new(Arc::new(config), keymap, theme, false);
        state.now = now().to_zoned_datetime(TimeZone::UTC);
        let mut bench = Self {
            state,
            folder: Arc::clone(&folder),
            fixture,
            left: Vec::new(),
            last_request: None,
        };
        bench.send(Event::Resize(width, height));
        bench.send(Event::FolderOpened(folder));
        bench
    }

    fn send(&mut self, event: Event) {
        for effect in self.state.update(event) {
            match effect {
                Effect::Find(request) => {
                    self.last_request = Some(request);
                    self.answer();
                }
                Effect::Show(folder, row) => {
                    let (name, summary) = folder.entry(row);
                    let panes = Panes::new(
                        read(folder.mailbox.read(&name).unwrap()),
                        summary.id,
                        Default::default(),
                        &Default::default(),
                        &self.state.now,
                    );
                    self.send(Event::Shown(folder, row, Arc::new(panes)));
                }
                other => self.left.push(other),
            }
        }
    }

    fn answer(&mut self) {
        let (request, table) = (self.last_request.clone().unwrap(), self.folder.table());
        let Fixture {
            mailbox, options, ..
        } = &self.fixture;
        let rows = Filter {
            table: &table,
            labels: &Default::default(),
            mailbox,
            options,
            searches: &mut Default::default(),
            is_cancelled: &|| false,
        }
        .run(&request.query);
        let found = Found::new(
            &table,
            &rows,
            &request,
            &mut Orders::default(),
            &TimeZone::UTC,
        );
        let totals = Totals::new(&table, None);
        drop(table);
        self.send(Event::Found {
            ticket: request.ticket,
            found,
            totals,
        });
    }

    /// Presses keys by name, with spaces between them. A word that is no key's name is typed.
    fn press(&mut self, keys: &str) -> &mut Self {
        for word in keys.split(' ') {
            let typed = || {
                word.chars()
                    .map(|c| Key::plain(crossterm::event::KeyCode::Char(c)))
                    .collect()
            };
            Key::parse(word)
                .map_or_else(typed, |key| vec![key])
                .into_iter()
                .for_each(|key| self.send(Event::Input(Input::Key(key))));
        }
        self
    }

    fn screen(&self) -> String {
        let mut terminal = Terminal::new(TestBackend::new(
            self.state.area.width,
            self.state.area.height,
        ))
        .unwrap();
        terminal
            .draw(|frame| _ = view::draw(&self.state, frame))
            .unwrap();
        // A wide character hides the cell after it.
        let row = |cells: &[Cell]| {
            let shown = cells
                .iter()
                .enumerate()
                .filter(|(at, _)| *at == 0 || cells[at - 1].symbol().width() < 2);
            shown
                .map(|(_, cell)| cell.symbol())
                .collect::<String>()
                .trim_end()
                .to_owned()
                + "\n"
        };
        terminal
            .backend()
            .buffer()
            .content
            .chunks(self.state.area.width.max(1).into())
            .map(row)
            .collect()
    }
}
