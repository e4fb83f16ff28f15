//! The panes that are made of text. Each draws inside a border that it is given, and returns a remark for its title.

pub mod cells;
pub mod lisp;
pub mod memory;
pub mod microcode;
pub mod registers;
pub mod stack;
pub mod transcript;

use elis_assembler::{Microcode, Symbols};
use elis_debugger::Session;
use elis_emulator::{Address, Machine, Tag, Word};
use elis_inspect::View;
use ratatui::text::Span;

use crate::list::Link;
use crate::pictures::Scene;
use crate::theme::{Role, Theme};

/// What every pane looks at.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub session: &'a Session,
    /// With the names of what the machine has compiled.
    pub microcode: &'a Microcode,
    pub view: &'a View<'a>,
    pub scene: Scene<'a>,
    pub theme: Theme,
}

impl<'a> Sight<'a> {
    pub fn machine(self) -> &'a Machine {
        self.session.machine()
    }

    pub fn symbols(self) -> &'a Symbols {
        self.microcode.symbols()
    }

    pub fn span(self, text: impl Into<String>, role: Role) -> Span<'static> {
        Span::styled(text.into(), self.theme.style(role))
    }
}

pub fn link(word: Word) -> Option<Link> {
    Some(if word.tag() == Tag::RETURN { Link::Code(Address::new(word.datum())) } else { Link::Data(word) })
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
