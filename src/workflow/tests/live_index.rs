//! The standing request is answered again when other programs change the folders.

use std::{
    fs,
    process::Command,
    sync::{
        Arc,
        mpsc::{self, Receiver},
    },
    time::Instant,
};

use super::bench::{Bench, LONGEST_WAIT, request};
use crate::{
    index::tests::mail::{about_acme, about_bolt},
    workflow::{
        live_index::{LiveIndex, News},
        queries::opened::Opened,
    },
};

/// A live index that lists all folders. It starts with `new/a` in the inbox.
struct Live {
    bench: Bench,
    opened: Opened,
    index: LiveIndex,
    news: Receiver<News>,
}

impl Live {
    fn start() -> Self {
        let bench = Bench::new();
        bench.deliver("new/a", about_acme(9));
        let opened = Opened::at(&bench.maildir(), &bench.config).unwrap();
        let (sender, news) = mpsc::channel();
        let listener = Arc::new(move |news| drop(sender.send(news)));
        let index = LiveIndex::start(&opened, &bench.config, &bench.desk, listener);
        index.ask(request(""));
        let live = Self {
            bench,
            opened,
            index,
            news,
        };
        live.wait_for_rows(&["Inbox new/a"]);
        live
    }

    /// Waits for an answer that has read everything, and lists these folders and names.
    fn wait_for_rows(&self, expected: &[&str]) {
        let deadline = Instant::now() + LONGEST_WAIT;
        let mut rows = Vec::new();
        let mut is_archive_read = false;
        while rows != expected || !is_archive_read {
            let patience = deadline.saturating_duration_since(Instant::now());
            let news = self.news.recv_timeout(patience);
            assert!(news.is_ok(), "the rows stayed {rows:?}, not {expected:?}");
            let Ok(News::Answer(answer)) = news else {
                continue;
            };
            is_archive_read = answer.is_archive_read;
            rows.clear();
            let table = self.opened.table.read();
            for &row in answer.found.rows.iter() {
                let message = table.message_of(row);
                let name = table.handle(message).name().escape_ascii().to_string();
                rows.push(format!("{} {name}", table.folder_name_of(message)));
            }
        }
    }

    fn wait_for_notice(&self, words: &str) {
        loop {
            if let News::StatusMessage(notice) = self.news.recv_timeout(LONGEST_WAIT).unwrap()
                && notice.text.contains(words)
            {
                return;
            }
        }
    }

    fn rename(&self, from: &str, to: &str) {
        let root = self.bench.root.path();
        fs::rename(root.join(from), root.join(to)).unwrap();
    }

    fn copy_old_to_maildir(&self) {
        let mut copy = Command::new("cp");
        copy.args(["-a", "old", "Maildir"]);
        copy.current_dir(self.bench.root.path());
        assert!(copy.status().unwrap().success());
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.index.close();
    }
}

#[test]
fn a_delivery_a_rename_and_a_removal_each_show() {
    let live = Live::start();
    live.bench.deliver("new/b", about_bolt(10));
    live.wait_for_rows(&["Inbox new/b", "Inbox new/a"]);
    live.rename("Maildir/new/a", "Maildir/cur/a:2,S");
    live.wait_for_rows(&["Inbox new/b", "Inbox cur/a:2,S"]);
    fs::remove_file(live.bench.maildir().join("new/b")).unwrap();
    live.wait_for_rows(&["Inbox cur/a:2,S"]);
}

#[test]
fn a_new_folder_is_read_and_a_move_into_it_is_followed() {
    let live = Live::start();
    live.bench.deliver(".Archive/new/b", about_bolt(8));
    live.wait_for_rows(&["Inbox new/a", "Archive new/b"]);
    live.rename("Maildir/new/a", "Maildir/.Archive/new/a");
    live.wait_for_rows(&["Archive new/a", "Archive new/b"]);
    live.rename("Maildir/.Archive", "Maildir/.Done");
    live.wait_for_rows(&["Done new/a", "Done new/b"]);
}

#[test]
fn new_mail_appears_after_the_maildir_is_replaced_by_a_copy() {
    let live = Live::start();
    live.rename("Maildir", "old");
    live.copy_old_to_maildir();
    live.bench.deliver("new/b", about_bolt(10));
    live.wait_for_rows(&["Inbox new/b", "Inbox new/a"]);
    live.bench.deliver("new/c", about_bolt(11));
    live.wait_for_rows(&["Inbox new/c", "Inbox new/b", "Inbox new/a"]);
}

#[test]
fn a_maildir_that_has_gone_is_reported_and_followed_again_when_it_comes_back() {
    let live = Live::start();
    live.rename("Maildir", "old");
    live.wait_for_notice("has gone");
    live.copy_old_to_maildir();
    live.wait_for_notice("is listed again");
    live.wait_for_rows(&["Inbox new/a"]);
    live.bench.deliver("new/b", about_bolt(10));
    live.wait_for_rows(&["Inbox new/b", "Inbox new/a"]);
}
