//! The cursor of the list and of the queue, whose rows change under it. `Key` names what a row stands for.

use std::ops::Range;

use super::layout;

#[derive(Debug)]
pub struct Cursor<Key> {
    pub index: usize,
    /// The first row on the screen.
    pub top: usize,
    /// Until the operator moves or all is read, the cursor stays on the top row, whatever that is.
    pub is_anchored: bool,
    pub go_to_when_listed: Option<Key>,
}

/// Which rows a key marks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkSpan {
    Row,
    FromLastMark,
}

impl<Key> Default for Cursor<Key> {
    fn default() -> Self {
        Self {
            index: 0,
            top: 0,
            is_anchored: false,
            go_to_when_listed: None,
        }
    }
}

impl<Key: Copy + PartialEq> Cursor<Key> {
    pub fn move_to(&mut self, index: usize, length: usize) {
        self.index = index.min(length.saturating_sub(1));
        self.is_anchored = true;
        self.go_to_when_listed = None;
    }

    /// Finds its place among new rows, and keeps its height on the screen. `wanted` is a row that was asked for, and
    /// `follow` is where the row that it was on has gone.
    pub fn take_new_rows(&mut self, length: usize, wanted: Option<usize>, follow: Option<usize>) {
        if wanted.is_some() {
            self.go_to_when_listed = None;
        }
        let followed = if self.is_anchored {
            follow.unwrap_or(self.index)
        } else {
            0
        };
        let index = wanted.unwrap_or(followed).min(length.saturating_sub(1));
        if self.top > 0 {
            self.top = (self.top + index).saturating_sub(self.index);
        }
        self.index = index;
    }

    pub fn scroll_into_view(&mut self, height: usize, length: usize) {
        self.top = layout::follow(self.top, self.index, height, length);
    }

    /// The rows to mark. The cursor's row becomes the last mark.
    pub fn rows_to_mark(
        &self,
        span: MarkSpan,
        last_mark: &mut Option<Key>,
        length: usize,
        key_at: impl Fn(usize) -> Option<Key>,
    ) -> Range<usize> {
        let Some(key) = key_at(self.index) else {
            return 0..0;
        };
        let earlier = last_mark
            .replace(key)
            .filter(|_| span == MarkSpan::FromLastMark);
        let position =
            earlier.and_then(|earlier| (0..length).find(|&index| key_at(index) == Some(earlier)));
        let other_end = position.unwrap_or(self.index);
        other_end.min(self.index)..other_end.max(self.index) + 1
    }
}
