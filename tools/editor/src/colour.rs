//! Colours for a form, from the terminal's own palette, so that they suit a light or a dark one.

use nu_ansi_term::{Color, Style};
use reedline::{Highlighter, StyledText};

use crate::batch::Progress;
use crate::draft::Shared;
use crate::syntax::{Kind, pair_at, tokens};

impl Highlighter for Shared {
    fn highlight(&self, text: &str, cursor: usize) -> StyledText {
        let mut draft = self.get();
        (draft.text, draft.cursor, draft.progress) = (text.into(), cursor, Progress::Nothing);
        let pair = pair_at(text, cursor).filter(|_| !draft.is_accepted);
        let mut styled = StyledText::new();
        let mut is_head = false;
        for token in tokens(text) {
            let spelling = &text[token.span.clone()];
            let style = match token.kind {
                _ if pair.is_some_and(|pair| pair.contains(&token.span.start)) => Style::new().bold().underline(),
                Kind::Comment => Style::new().dimmed(),
                Kind::String | Kind::Character => Color::Green.normal(),
                Kind::Mark => Color::Red.bold(),
                Kind::Atom => atom_style(spelling, is_head),
                _ => Style::new(),
            };
            styled.push((style, spelling.into()));
            is_head = token.kind == Kind::Open;
        }
        styled
    }
}

fn atom_style(atom: &str, is_head: bool) -> Style {
    let unsigned = atom.trim_start_matches(['+', '-', '.']);
    let is_number = unsigned.starts_with(|first: char| first.is_ascii_digit())
        && unsigned.ends_with(|last: char| last.is_ascii_digit() || last == '.');
    match atom {
        _ if atom.starts_with('*') && !atom.ends_with('*') => Color::Magenta.normal(),
        _ if atom.starts_with([':', '&']) => Color::Yellow.normal(),
        _ if is_number => Color::Cyan.normal(),
        "!" => Color::Red.bold(),
        _ if is_head => Color::Blue.bold(),
        _ => Style::new(),
    }
}

/// For a line that is not Lisp.
pub struct Uncoloured;

impl Highlighter for Uncoloured {
    fn highlight(&self, text: &str, _: usize) -> StyledText {
        let mut styled = StyledText::new();
        styled.push((Style::new(), text.into()));
        styled
    }
}
