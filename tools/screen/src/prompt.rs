//! A line being typed, with its history: the command line, and the console's.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_segmentation::UnicodeSegmentation;

use crate::text;

#[derive(Default)]
pub struct Prompt {
    /// The text to the left of the cursor.
    before: String,
    after: String,
    history: Vec<String>,
    /// How far back in the history the line is from.
    recalled: usize,
    /// What was being typed before the history was opened.
    draft: String,
}

impl Prompt {
    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    pub fn before(&self) -> &str {
        &self.before
    }

    pub fn insert(&mut self, text: &str) {
        self.before += text;
    }

    /// Empties the line, and returns what it held.
    pub fn clear(&mut self) -> String {
        self.recalled = 0;
        std::mem::take(&mut self.before) + &std::mem::take(&mut self.after)
    }

    /// The same, and keeps it in the history.
    pub fn enter(&mut self) -> String {
        let line = self.clear();
        if !line.trim().is_empty() && self.history.last() != Some(&line) {
            self.history.push(line.clone());
        }
        line
    }

    /// The word that the cursor is at the end of.
    pub fn word(&self) -> &str {
        self.before.rsplit(' ').next().unwrap_or_default()
    }

    /// Extends that word as far as the candidates agree.
    pub fn complete(&mut self, candidates: &[String]) {
        let Some((first, others)) = candidates.split_first() else { return };
        let mut common = first.clone();
        while !others.iter().all(|other| other.starts_with(&common)) {
            common.pop();
        }
        if let Some(more) = common.strip_prefix(self.word()) {
            self.before += more;
            self.before += if others.is_empty() && !more.ends_with([':', '/']) { " " } else { "" };
        }
    }

    /// Obeys the usual editing keys.
    pub fn edit(&mut self, key: KeyEvent) {
        let last = self.before.len() - self.before.graphemes(true).next_back().map_or(0, str::len);
        let next = self.after.graphemes(true).next().map_or(0, str::len);
        match (key.modifiers == KeyModifiers::CONTROL, key.code) {
            (false, KeyCode::Char(character)) => self.before.push(character),
            (_, KeyCode::Backspace) | (true, KeyCode::Char('h')) => self.before.truncate(last),
            (_, KeyCode::Delete) | (true, KeyCode::Char('d')) => self.after.replace_range(..next, ""),
            (_, KeyCode::Left) | (true, KeyCode::Char('b')) => self.after.insert_str(0, &self.before.split_off(last)),
            (_, KeyCode::Right) | (true, KeyCode::Char('f')) => self.before.extend(self.after.drain(..next)),
            (_, KeyCode::Home) | (true, KeyCode::Char('a')) => self.after.insert_str(0, &self.before.split_off(0)),
            (_, KeyCode::End) | (true, KeyCode::Char('e')) => self.before.extend(self.after.drain(..)),
            (_, KeyCode::Up) | (true, KeyCode::Char('p')) => self.recall(self.recalled + 1),
            (_, KeyCode::Down) | (true, KeyCode::Char('n')) => self.recall(self.recalled.saturating_sub(1)),
            (true, KeyCode::Char('u')) => self.before.clear(),
            (true, KeyCode::Char('k')) => self.after.clear(),
            (true, KeyCode::Char('w')) => {
                self.before.truncate(self.before.trim_end().rfind(' ').map_or(0, |space| space + 1));
            }
            _ => {}
        }
    }

    fn recall(&mut self, back: usize) {
        if back == self.recalled || back > self.history.len() {
            return;
        }
        if self.recalled == 0 {
            self.draft = self.clear();
        }
        self.before = self.history.get(self.history.len() - back).unwrap_or(&self.draft).clone();
        self.after.clear();
        self.recalled = back;
    }

    /// As much of the line as keeps the cursor within `columns`, and the cursor's column in it.
    pub fn window(&self, columns: usize) -> (String, usize) {
        let mut cursor = text::width(&self.before);
        let hidden = |&(_, wide): &(&str, usize)| {
            let hide = cursor >= columns;
            cursor -= if hide { wide } else { 0 };
            hide
        };
        let shown: String = text::glyphs(&self.before).skip_while(hidden).map(|(glyph, _)| glyph).collect();
        (shown + &self.after, cursor)
    }
}
