//! The source around the current word, and that word's fields.
//!
//! A macro's call is one line until the machine is inside it or the user opens it. Its words then follow it,
//! disassembled, so that they show the arguments and not the parameters. Compiled code has no source: its words are
//! disassembled, beside the forms that they came from.

use std::borrow::Cow;

use elis_assembler::Microcode;
use elis_emulator::{Address, AddressSet};
use elis_inspect::Piece;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::Sight;
use crate::list::{self, Item, Link, List};
use crate::pictures::Fields;
use crate::theme::Role;
use crate::{layout, syntax, text};

/// A narrower pane has no counts.
const COUNTED_COLUMNS: u16 = 40;
/// The fields give up their bits, to leave the source this many rows.
const SOURCE_ROWS: u16 = 15;
const FULL_LINE: usize = 100;

/// The columns of the margin: a breakpoint, a count and an arrow.
pub fn gutter(columns: u16) -> usize {
    if columns < COUNTED_COLUMNS { 2 } else { 7 }
}

/// A line of the file, or one word that has no line to itself.
struct Entry<'a> {
    source: Option<Cow<'a, str>>,
    words: Vec<Address>,
}

#[derive(Default)]
pub struct Source {
    /// Somewhere to look, instead of at the current word.
    pub visiting: Option<Address>,
    /// The first word of the macro call that the user opened.
    pub opened: Option<Address>,
}

impl Source {
    pub fn draw(&self, sight: Sight, list: &mut List, buffer: &mut Buffer, mut area: Rect) -> (String, Option<Link>) {
        let (microcode, now) = (sight.microcode, sight.machine().address());
        let (centre, marked) = (self.visiting.unwrap_or(now), sight.session.marked());
        let is_patched =
            |word: Address| microcode.words().get(word.index()) != Some(&sight.machine().control_store()[word]);
        let is_open = |word| word == now || word == centre || Some(word) == self.opened || marked.contains(word);
        let entries = match sight.view.piece_at(centre) {
            Some(piece) => compiled_entries(sight, &piece),
            None => entries(microcode, centre, is_open, is_patched),
        };

        let selected = list.selected().and_then(|index| entries.get(index)?.words.first().copied());
        let fields = Fields::new(sight.scene, selected.unwrap_or(centre));
        let whole = fields.height(area.width);
        let rows = if area.height >= whole + SOURCE_ROWS { whole } else { 2 };
        if area.height >= rows + 6 && area.width >= COUNTED_COLUMNS {
            let mut below = layout::bottom(&mut area, rows + 1);
            let rule = "─".repeat(below.width.into());
            text::put(buffer, layout::top(&mut below, 1), 0, 0, &rule, sight.theme.style(Role::Dim));
            fields.render(below, buffer);
        }

        let anchor = entries.iter().rposition(|entry| entry.words.contains(&centre)).unwrap_or(0);
        let current = entries.iter().rposition(|entry| entry.words.contains(&now));
        let item = |index: usize| {
            let entry: &Entry = &entries[index];
            let line = entry
                .source
                .as_deref()
                .map_or_else(|| word_line(sight, entry.words[0], is_patched(entry.words[0])), str::to_owned);
            item(sight, &line, &entry.words, current == Some(index), &marked, area.width)
        };
        let link = list.draw((buffer, area, sight.theme), entries.len(), anchor, item);
        let word = selected.unwrap_or(centre);
        let is_narrow = area.width < COUNTED_COLUMNS;
        (if is_narrow { sight.symbols().describe(word) } else { elis_inspect::locate(microcode, word) }, link)
    }
}

/// A piece of compiled code, as the control store has it now.
fn compiled_entries<'a>(sight: Sight, piece: &Piece) -> Vec<Entry<'a>> {
    let words = piece
        .addresses()
        .zip(sight.session.piece_lines(piece))
        .enumerate()
        .map(|(offset, (word, line))| Entry { source: Some(format!("+{offset:<6} {line}").into()), words: vec![word] });
    [Entry { source: Some(format!("; {piece}").into()), words: Vec::new() }].into_iter().chain(words).collect()
}

/// The file that `centre` was written in.
fn entries(
    microcode: &Microcode,
    centre: Address,
    is_open: impl Fn(Address) -> bool,
    is_patched: impl Fn(Address) -> bool,
) -> Vec<Entry<'_>> {
    let alone = |word| Entry { source: None, words: vec![word] };
    let Some(file) = microcode.origin(centre).last().map(|origin| origin.file) else { return vec![alone(centre)] };
    let lines = microcode.files()[file].text().lines();
    let mut lines: Vec<Entry> = lines.map(|line| Entry { source: Some(line.into()), words: Vec::new() }).collect();
    for word in (0..microcode.words().len() as u32).map(Address::new) {
        let origin = microcode.origin(word).last().filter(|origin| origin.file == file);
        if let Some(entry) = origin.and_then(|origin| lines.get_mut(origin.line.wrapping_sub(1))) {
            entry.words.push(word);
        }
    }
    let mut entries: Vec<Entry> = Vec::new();
    let mut runs_on = false;
    for mut line in lines {
        // A comment that was folded to fit the file is joined up, to be folded again to fit the pane.
        let remark = line.source.as_deref().and_then(|text| text.strip_prefix("; "));
        let follows = std::mem::replace(&mut runs_on, remark.is_some_and(|remark| remark.len() > FULL_LINE));
        let paragraph = entries.last_mut().and_then(|entry| entry.source.as_mut()).filter(|_| follows);
        if let Some((paragraph, remark)) = paragraph.zip(remark.filter(|remark| !remark.starts_with(' '))) {
            *paragraph.to_mut() += &format!(" {remark}");
            continue;
        }
        let is_call = line.words.iter().any(|&word| microcode.origin(word).len() > 1);
        let unfolds = line.words.iter().any(|&word| is_patched(word) || is_call && is_open(word));
        let words = if unfolds { std::mem::take(&mut line.words) } else { Vec::new() };
        entries.push(line);
        entries.extend(words.into_iter().map(alone));
    }
    entries
}

fn word_line(sight: Sight, word: Address, is_patched: bool) -> String {
    let has_source = !sight.microcode.origin(word).is_empty();
    let remark = sight.session.remark_on(word).or((is_patched && has_source).then(|| "patched".into()));
    format!("      + {}{}", sight.view.disassemble(word), remark.map_or(String::new(), |it| format!("  ; {it}")))
}

fn item(sight: Sight, line: &str, words: &[Address], is_current: bool, marked: &AddressSet, columns: u16) -> Item {
    let counts = words.iter().map(|&word| sight.session.counts().runs(word));
    // A line of a table has many words, of which each pass runs one. Every pass of a macro runs its first.
    let is_call = words.first().is_some_and(|&word| sight.session.microcode().origin(word).len() > 1);
    let count = if is_call { counts.max().unwrap_or(0) } else { counts.sum() };
    let mut rows =
        syntax::rows(line, usize::from(columns).saturating_sub(gutter(columns)), sight.symbols(), sight.theme);
    for (index, row) in rows.iter_mut().enumerate() {
        let has_mark = index == 0 && words.iter().any(|&word| marked.contains(word));
        let arrow = if is_current { "▶" } else { " " };
        let margin = match index {
            0 if columns < COUNTED_COLUMNS => arrow.into(),
            0 => format!("{:>4} {arrow}", brief(count)),
            _ => " ".repeat(gutter(columns) - 1),
        };
        row.insert(0, sight.span(margin, Role::Dim));
        if is_current {
            list::highlight(row, columns.saturating_sub(1), Role::Current, sight.theme);
        }
        row.insert(0, sight.span(if has_mark { "●" } else { " " }, Role::Breakpoint));
    }
    Item { rows, link: words.first().copied().map(Link::Code) }
}

/// A count in four columns.
fn brief(count: u64) -> String {
    match count {
        0 => String::new(),
        1..10_000 => count.to_string(),
        _ => {
            let thousands = count.ilog10() / 3;
            format!("{}{}", count / 1000_u64.pow(thousands), ["k", "M", "G", "T", "P", "E"][thousands as usize - 1])
        }
    }
}

/// The current word on one line, for when the pane is out of sight.
pub fn summary(sight: Sight) -> list::Row {
    let now = sight.machine().address();
    let instruction = sight.view.disassemble(now);
    let tokens = syntax::tokens(&instruction, sight.symbols()).into_iter().map(|(token, role)| sight.span(token, role));
    [sight.span(" ▶ ", Role::Active)].into_iter().chain(tokens).collect()
}
