//! From a terminal's bytes to events. Crossterm's own reader waits for the rest of an escape sequence for ever, and
//! Alt-[ sends the start of one.

use std::time::Duration;

use crossterm::event::{Event, KeyCode};

const ESCAPE: u8 = 0x1b;
const PASTE_BEGINS: &[u8] = b"\x1b[200~";

#[derive(Default)]
pub struct Keyboard {
    /// The bytes of an event that is not yet whole.
    partial: Vec<u8>,
    pub events: Vec<Event>,
}

impl Keyboard {
    pub fn take_in(&mut self, byte: u8) {
        // No sequence but a paste holds a control character, so Ctrl-C always gets through.
        if byte < b' ' && !self.partial.starts_with(PASTE_BEGINS) {
            self.give_up();
        }
        self.partial.push(byte);
        match terminput::Event::parse_from(&self.partial) {
            _ if self.partial == [ESCAPE] => {}
            Ok(None) => {}
            outcome => {
                self.events.extend(outcome.ok().flatten().and_then(|it| terminput_crossterm::to_crossterm(it).ok()));
                self.partial.clear();
            }
        }
    }

    /// How long the rest of an event may take to come, if one has begun.
    pub fn patience(&self) -> Option<Duration> {
        match self.partial.as_slice() {
            [] => None,
            [ESCAPE] | [ESCAPE, _] => Some(Duration::from_millis(30)),
            partial => Some(Duration::from_millis(if partial.starts_with(PASTE_BEGINS) { 1000 } else { 200 })),
        }
    }

    /// Makes what it can of an event whose rest has not come.
    pub fn give_up(&mut self) {
        let key = |code: KeyCode| Event::Key(code.into());
        match std::mem::take(&mut self.partial).as_slice() {
            [ESCAPE] => self.events.push(key(KeyCode::Esc)),
            &[ESCAPE, byte] if byte.is_ascii() => {
                self.events.extend([KeyCode::Esc, KeyCode::Char(byte.into())].map(key))
            }
            other => {
                let pasted = other.strip_prefix(PASTE_BEGINS).map(String::from_utf8_lossy);
                self.events.extend(pasted.map(|text| Event::Paste(text.into())));
            }
        }
    }
}
