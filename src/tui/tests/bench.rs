//! Stands in for the runtime. It does searches and work at once, and keeps every other effect for a test to look at.

use std::{collections::VecDeque, ops::ControlFlow, sync::Arc};

use crossterm::event::KeyCode;
use jiff::tz::TimeZone;
use ratatui::{Terminal, backend::TestBackend, layout::Rect};
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;

use super::mail::{Mail, config};
use crate::{
    config::Dirs,
    desk::Desk,
    index::{
        ids::EventId,
        shared::SharedTable,
        updates::{Renamed, Update},
        view::Scope,
    },
    report::samples::now,
    tui::{
        console::Console,
        framework::{
            app_state::{AppState, News},
            effect::{Effect, Event, Input, Services},
            key::Key,
        },
        screens::{
            self,
            browse::{Browse, Listing},
        },
        widgets::theme::Theme,
    },
    workflow::{
        cases::queue::{QueueAnswer, QueueRequest},
        queries::{
            opened::{Opened, ScanObserver},
            search::{Request, Searcher, Sources},
        },
        triage::{self, Triage, commands::Commands},
    },
};

/// The bench never carries out an order to send, so the command is never run.
/// A test's own settings follow, so it can add keys to the last section.
const SETTINGS: &str = "[smtp]\nsendmail_command = \"false\"\n[desk]\nanalyst = \"alice\"\n";

pub struct Bench {
    pub console: Console,
    pub services: Services,
    /// The effects that the bench has not performed.
    pub left: Vec<Effect>,
    /// The effects of keys that were typed ahead.
    waiting: VecDeque<Effect>,
    request: Option<Request>,
    queue_request: Option<QueueRequest>,
    searcher: Searcher,
    triage: Triage,
    _home: TempDir,
}

impl Bench {
    pub fn new(width: u16, height: u16) -> Self {
        Self::with(width, height, "", &Mail::varied())
    }

    pub fn with(width: u16, height: u16, settings: &str, mail: &Mail) -> Self {
        let home = tempfile::tempdir().unwrap();
        let inbox = home.path().join("Maildir");
        mail.write_to(&inbox);
        let config = Arc::new(config(
            &format!("{SETTINGS}{settings}"),
            Dirs::under(home.path()),
        ));
        let opened = Opened::at(&inbox, &config).unwrap();
        let junk = opened
            .table
            .read()
            .folder_at(&inbox.join(".Junk").canonicalize().unwrap());
        let with_junk = Scope::AllFolders { including: junk };
        opened
            .load(with_junk, &config, &Default::default(), &NothingSkipped)
            .unwrap();

        if !mail.sent.is_empty() {
            let path = inbox.join(".Sent").canonicalize().unwrap();
            let sent = Scope::Folder(opened.table.read().folder_at(&path).unwrap());
            opened
                .load(sent, &config, &Default::default(), &NothingSkipped)
                .unwrap();
        }

        let desk = Desk::new(&config.desk);
        let app = AppState {
            config: Arc::clone(&config),
            keymap: screens::keymap(&config).unwrap(),
            theme: Theme::load("default", &config.dirs).unwrap(),
            now: now().to_zoned_datetime(TimeZone::UTC),
            area: Rect::ZERO,
            table: opened.table.clone(),
            decisions: desk.decisions(),
            desk: Default::default(),
            pending: Vec::new(),
            is_read_only: false,
        };
        let list = Browse::new(opened.first_scope(), &app);
        let mut bench = Self {
            console: Console::new(app, list),
            triage: Triage::new(opened.archive.clone(), desk.clone()),
            services: Services {
                config,
                desk,
                archive: opened.archive,
                commands: Commands::default(),
                tell: Arc::new(|_| {}),
            },
            left: Vec::new(),
            waiting: VecDeque::new(),
            request: None,
            queue_request: None,
            searcher: Searcher::default(),
            _home: home,
        };
        bench.send(Event::Resize { width, height });
        bench
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.waiting.extend(self.console.update(event));
        self.catch_up()
    }

    pub fn tell(&mut self, news: News) -> &mut Self {
        self.send(Event::News(news))
    }

    /// Presses keys by name, with spaces between them. A word that is no key's name is typed.
    pub fn press(&mut self, names: &str) -> &mut Self {
        for key in keys_named(names) {
            self.send(Event::Input(Input::Key(key)));
        }
        self
    }

    pub fn type_text(&mut self, text: &str) -> &mut Self {
        for key in keys_typing(text) {
            self.send(Event::Input(Input::Key(key)));
        }
        self
    }

    /// Presses keys faster than any search or work is done.
    pub fn type_ahead(&mut self, names: &str) -> &mut Self {
        for key in keys_named(names) {
            self.waiting
                .extend(self.console.update(Event::Input(Input::Key(key))));
        }
        self
    }

    pub fn is_triage_waiting(&self) -> bool {
        self.waiting
            .iter()
            .any(|effect| matches!(effect, Effect::Triage(_)))
    }

    /// Does the searches and the work that wait, and all that follows from them.
    pub fn catch_up(&mut self) -> &mut Self {
        while let Some(effect) = self.waiting.pop_front() {
            let event = match effect {
                Effect::Search(request) => {
                    self.request = Some(request);
                    self.answer()
                }
                Effect::FollowQueue(request) => {
                    self.queue_request = request;
                    let Some(answer) = self.answer_queue() else {
                        continue;
                    };
                    answer
                }
                Effect::Work(work) => Event::WorkDone {
                    id: work.id,
                    result: Some((work.run)(&self.services)),
                },
                other => {
                    self.left.push(other);
                    continue;
                }
            };
            self.waiting.extend(self.console.update(event));
        }
        self
    }

    /// Gives the work that was asked for last this result, for work whose own has a random id or key in it.
    pub fn finish_work_with<T: Send + 'static>(&mut self, result: T) -> &mut Self {
        let Some(Effect::Work(work)) = self.waiting.pop_back() else {
            panic!("no work is waiting:\n{}", self.screen());
        };
        self.send(Event::WorkDone {
            id: work.id,
            result: Some(Box::new(anyhow::Ok(result))),
        })
    }

    /// Really does the flags, moves, notes and undos that were asked for.
    pub fn carry_out_triage(&mut self) -> &mut Self {
        for effect in std::mem::take(&mut self.left) {
            let Effect::Triage(job) = effect else {
                self.left.push(effect);
                continue;
            };
            let mut observer = TableUpdater(self.console.app.table.clone());
            let done = self.triage.perform(job, &mut observer);
            self.tell(News::Decisions(self.services.desk.decisions()));
            self.search_again();
            if let Some(restored) = done.restored {
                self.tell(News::Restored(restored));
            }
            if let Some(notice) = done.status_message {
                self.tell(News::StatusMessage(notice));
            }
        }
        self
    }

    /// As if another program had deleted the row's message.
    pub fn lose(&mut self, row: EventId) -> &mut Self {
        let table = &self.console.app.table;
        let message = table.read().message_of(row);
        table.write().apply(Update::MaybeRemoved(vec![message]));
        table.write().apply(Update::Lost(vec![message]));
        self.search_again()
    }

    pub fn search_again(&mut self) -> &mut Self {
        let answer = self.answer();
        self.send(answer);
        match self.answer_queue() {
            Some(answer) => self.send(answer),
            None => self,
        }
    }

    /// `None` while nobody looks at the queue.
    fn answer_queue(&mut self) -> Option<Event> {
        let app = &self.console.app;
        let sources = Sources {
            table: &app.table.read(),
            decisions: &self.services.desk.decisions(),
            options: &self.services.config.index,
            zone: &TimeZone::UTC,
            is_cancelled: &|| false,
        };
        let request = self.queue_request.as_ref()?;
        let now = app.now.timestamp();
        let answer = QueueAnswer::to(request, &mut self.searcher, sources, now)?;
        Some(Event::News(News::Queue(Arc::new(answer))))
    }

    fn answer(&mut self) -> Event {
        let sources = Sources {
            table: &self.console.app.table.read(),
            decisions: &self.services.desk.decisions(),
            options: &self.services.config.index,
            zone: &TimeZone::UTC,
            is_cancelled: &|| false,
        };
        let answer = self
            .searcher
            .answer(sources, self.request.as_ref().unwrap());
        Event::News(News::Answer(answer.unwrap()))
    }

    pub fn list(&self) -> &Browse {
        self.console.screens()[0].downcast_ref().unwrap()
    }

    pub fn listing(&self) -> &Listing {
        &self.list().listing
    }

    pub fn screen(&self) -> String {
        let area = self.console.app.area;
        let mut terminal = Terminal::new(TestBackend::new(area.width, area.height)).unwrap();
        terminal.draw(|frame| _ = self.console.draw(frame)).unwrap();
        let mut screen = String::new();
        for cells in terminal
            .backend()
            .buffer()
            .content
            .chunks(area.width.max(1).into())
        {
            let mut row = String::new();
            let mut is_hidden = false;
            for cell in cells {
                if !is_hidden {
                    row.push_str(cell.symbol());
                }
                // A wide character hides the cell after it.
                is_hidden = cell.symbol().width() > 1;
            }
            screen.push_str(row.trim_end());
            screen.push('\n');
        }
        screen
    }

    #[track_caller]
    pub fn assert_shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "`{text}` is not in\n{screen}");
        self
    }

    #[track_caller]
    pub fn assert_hides(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "`{text}` is in\n{screen}");
        self
    }
}

fn keys_named(names: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    for word in names.split(' ') {
        match Key::parse(word) {
            Some(key) => keys.push(key),
            None => keys.extend(keys_typing(word)),
        }
    }
    keys
}

fn keys_typing(text: &str) -> impl Iterator<Item = Key> {
    text.chars()
        .map(|character| Key::plain(KeyCode::Char(character)))
}

struct NothingSkipped;

impl ScanObserver for NothingSkipped {
    fn listed(&self, _entries: usize) {}

    fn found(&self, _messages: usize, _read_anew: usize) {}

    fn skipped(&self, sentence: &str) {
        panic!("{sentence}");
    }
}

struct TableUpdater(SharedTable);

impl triage::Observer for TableUpdater {
    fn renamed(&mut self, renames: Vec<Renamed>) {
        self.0.write().apply(Update::Renamed(renames));
    }

    fn progress(&mut self, _words: String) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
