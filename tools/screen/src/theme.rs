//! How the screen looks: a style for each role, and glyphs in Unicode or in ASCII.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

/// What a piece of text is, or what it is doing. Panes name roles, and only the theme names colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Borders, idle paths, addresses: there, but in the background.
    Dim,
    Title,
    /// The border and title of the pane that has the keys.
    Focus,
    /// In use during this cycle.
    Active,
    /// Written by the last step.
    Changed,
    /// Waiting for memory.
    Stall,
    /// The line or form being run.
    Current,
    /// Under the user's cursor.
    Selected,
    Breakpoint,
    Error,
    Comment,
    Label,
    Keyword,
    Register,
    Number,
    String,
    Tag,
    /// A Lisp value.
    Value,
    /// A key, in the key line and the help.
    Key,
}

/// The terminal's abilities, or the user's wishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Theme {
    pub colour: bool,
    pub ascii: bool,
}

impl Default for Theme {
    fn default() -> Theme {
        Theme { colour: true, ascii: false }
    }
}

impl Theme {
    /// Has colour unless `NO_COLOR` is set to something, or the terminal is dumb.
    pub fn from_environment(ascii: bool) -> Theme {
        Theme { colour: elis_host::wants_colour(), ascii }
    }

    /// Uses the terminal's own sixteen colours, so that it suits a light background as well as a dark one.
    pub fn style(self, role: Role) -> Style {
        let (colour, modifier) = match role {
            Role::Plain | Role::Value => (Color::Reset, Modifier::empty()),
            Role::Dim if self.colour => (Color::DarkGray, Modifier::empty()),
            Role::Dim => (Color::Reset, Modifier::DIM),
            Role::Title => (Color::Reset, Modifier::BOLD),
            Role::Focus | Role::Key => (Color::Cyan, Modifier::BOLD),
            Role::Active => (Color::Green, Modifier::BOLD),
            Role::Changed => (Color::Yellow, Modifier::BOLD),
            Role::Stall | Role::Breakpoint | Role::Error => (Color::Red, Modifier::BOLD),
            Role::Current => (Color::Green, Modifier::REVERSED | Modifier::BOLD),
            Role::Selected => (Color::Reset, Modifier::REVERSED),
            Role::Comment => (Color::DarkGray, Modifier::ITALIC),
            Role::Label => (Color::Blue, Modifier::BOLD),
            Role::Keyword => (Color::Magenta, Modifier::empty()),
            Role::Register => (Color::Cyan, Modifier::empty()),
            Role::Number => (Color::Yellow, Modifier::empty()),
            Role::String => (Color::Green, Modifier::empty()),
            Role::Tag => (Color::Blue, Modifier::empty()),
        };
        let style = Style::new().add_modifier(modifier);
        if self.colour { style.fg(colour) } else { style }
    }

    /// One of two spellings, which should be equally wide.
    pub fn pick<T>(self, unicode: T, ascii: T) -> T {
        if self.ascii { ascii } else { unicode }
    }

    /// Under `--ascii`, respells whatever else was drawn, column for column. So a pane may simply draw in Unicode.
    pub fn finish(self, buffer: &mut Buffer) {
        if !self.ascii {
            return;
        }
        for index in 0..buffer.content.len() {
            let symbol = buffer.content[index].symbol();
            let Some(first) = symbol.chars().next().filter(|_| !symbol.is_ascii()) else { continue };
            let columns = crate::text::width(symbol);
            for cell in buffer.content[index..].iter_mut().take(columns.max(1)) {
                cell.set_char(in_ascii(first));
            }
        }
    }
}

fn in_ascii(glyph: char) -> char {
    match glyph {
        '─' | '╌' | '┄' | '┈' | '–' | '−' | '╴' | '╶' => '-',
        '━' | '═' | '╍' | '┅' => '=',
        '│' | '╎' | '┆' | '┊' | '▏' | '▕' => '|',
        '┃' | '║' | '█' | '▓' | '■' | '▌' | '▐' => '#',
        '╱' => '/',
        '╲' => '\\',
        '\u{2500}'..='\u{257f}' => '+',
        '▶' | '►' | '▸' | '▷' | '→' | '›' | '»' | '⇒' => '>',
        '◀' | '◄' | '◂' | '◁' | '←' | '‹' | '«' => '<',
        '▲' | '▴' | '△' | '↑' => '^',
        '▼' | '▾' | '▽' | '↓' => 'v',
        '●' | '•' | '◆' => '*',
        '○' | '◇' | '□' => 'o',
        '▒' => ':',
        '·' | '░' => '.',
        '\u{2580}'..='\u{259f}' => '#',
        '…' => '~',
        'µ' => 'u',
        '×' => 'x',
        _ => '?',
    }
}
