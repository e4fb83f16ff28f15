//! Keys that arrive together. `reedline` asks what each of them means before it carries out any, and drops those that
//! follow the end of an entry. So a key that needs to see the text, or that comes too late, waits for the next batch.

use std::collections::VecDeque;

use crossterm::event::Event;
use reedline::{EditCommand, ReedlineEvent};

use crate::draft::Draft;

/// What the keys since the last drawing have done to the draft.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Progress {
    #[default]
    Nothing,
    /// They have only added text, which the draft shows.
    Typed,
    Unknown,
    /// One of them may have ended the entry.
    Over,
}

pub type Waiting = VecDeque<Event>;

/// Keeps the draft up with a key that has yet to be carried out.
pub fn foresee(draft: &mut Draft, meaning: &ReedlineEvent, is_enter: bool) {
    let progress = match meaning {
        ReedlineEvent::Edit(edits)
            if let [EditCommand::InsertChar(character)] = edits[..]
                && !draft.is_searching
                && draft.text.is_char_boundary(draft.cursor) =>
        {
            draft.text.insert(draft.cursor, character);
            draft.cursor += character.len_utf8();
            Progress::Typed
        }
        ReedlineEvent::CtrlC | ReedlineEvent::CtrlD | ReedlineEvent::ExecuteHostCommand(_) => Progress::Over,
        _ if is_enter => Progress::Over,
        _ => Progress::Unknown,
    };
    if progress > draft.progress {
        draft.progress = progress;
    }
}
