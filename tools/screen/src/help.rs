//! The keys: the ones that move the machine, the key line, and the pages that explain them all.

use elis_debugger::COMMANDS;
use ratatui::text::Span;

use crate::legend::LEGEND;
use crate::list::Row;
use crate::screen::Page;
use crate::text;
use crate::theme::{Role, Theme};

/// Each key that stands for a command, with what it does.
pub const MOTIONS: [(char, &str, &str); 14] = [
    ('s', "step", "run one cycle: a microinstruction, or a stall"),
    ('b', "back", "undo one"),
    ('n', "next", "step, over a call of a microroutine"),
    ('o', "finish", "run out of this microroutine"),
    ('c', "continue", "run until a breakpoint or the form's end"),
    ('r', "reverse-continue", "run backwards to a breakpoint"),
    ('f', "form", "run until the next form or goal starts"),
    ('p', "over", "pass over this form, and show its value"),
    ('x', "out", "exit from this call, and show its value"),
    ('F', "reverse-form", "f, backwards"),
    ('P', "reverse-over", "p, backwards"),
    ('X', "reverse-out", "x, backwards"),
    ('u', "up", "look at the caller's frame"),
    ('d', "down", "look at the callee's frame"),
];

/// The keys for a class.
const TEACHING: [(&str, &str); 5] = [
    ("g", "the legend: what MGR, K, $5, @car and the other signs mean"),
    ("e", "explain the current or selected microinstruction in words"),
    ("a", "start or stop a slow, automatic run, of cycles or of forms"),
    ("+ -", "make that run faster, or slower"),
    ("L", "the next layout: all, datapath or source"),
];

const OTHERS: [(&str, &str); 14] = [
    ("Ctrl-C", "stop the machine; Ctrl-Z suspends the debugger"),
    ("t", "toggle a breakpoint on the selected or current line"),
    (":", "type a command; Tab completes, ↑ recalls"),
    ("i", "type to the machine's console; Esc leaves"),
    ("1-8 Tab", "choose a pane"),
    ("z", "zoom the pane to the whole screen, and back"),
    ("↑ ↓ ← →", "select; also h j k l, PgUp, PgDn, Home and End"),
    ("Enter", "open a macro; draw a value; follow a pointer"),
    ("Backspace", "go back along the pointers followed"),
    ("v", "memory: boxes, bits or the heap, where not all fit"),
    ("Esc", "drop the selection, and follow the machine again"),
    ("mouse", "a click selects and a second opens; the wheel scrolls"),
    ("?", "this page"),
    ("q", "quit"),
];

pub fn page(page: Page, columns: usize, theme: Theme) -> Vec<Row> {
    let span = |text: String, role| Span::styled(text, theme.style(role));
    let heading = |text: &str| vec![span(text.into(), Role::Title)];
    let entry = |key: &str, indent: usize, meaning: &str| {
        let mut key = Some(format!(" {} ", text::fit(key, text::width(key).max(indent - 2))));
        let mut rows: Vec<Row> = Vec::new();
        rows.extend(key.take_if(|key| text::width(key) > indent).map(|key| vec![span(key, Role::Key)]));
        for line in text::fold(meaning, columns.saturating_sub(indent)) {
            rows.push(vec![span(key.take().unwrap_or_else(|| " ".repeat(indent)), Role::Key), span(line, Role::Plain)]);
        }
        rows
    };
    let legend = LEGEND.iter().flat_map(|(title, signs)| {
        [Vec::new(), heading(title)].into_iter().chain(signs.iter().flat_map(|(sign, means)| entry(sign, 16, means)))
    });
    if page == Page::Legend {
        return legend.skip(1).collect();
    }
    let mut rows = vec![heading("Keys")];
    rows.extend(TEACHING.iter().flat_map(|(key, does)| entry(key, 12, does)));
    rows.extend(MOTIONS.iter().flat_map(|(key, name, does)| entry(&key.to_string(), 12, &format!("{name}: {does}"))));
    rows.extend(OTHERS.iter().flat_map(|(key, does)| entry(key, 12, does)));
    rows.extend([Vec::new(), heading("Commands")]);
    rows.extend(
        COMMANDS
            .iter()
            .flat_map(|command| entry(&format!("{} {}", command.name, command.arguments), 32, command.summary)),
    );
    rows.extend(legend);
    rows
}

/// Keys and their names. Those before the last three are dropped from the end until the rest fit.
pub fn key_line(keys: &str, columns: usize, theme: Theme) -> Row {
    let mut keys: Vec<(&str, &str)> = keys.split(',').filter_map(|key| key.split_once(' ')).collect();
    while keys.len() > 3 && keys.iter().map(|(key, name)| text::width(key) + name.len() + 3).sum::<usize>() > columns {
        keys.remove(keys.len() - 4);
    }
    let spans = |(key, name)| [Span::styled(format!(" {key}"), theme.style(Role::Key)), Span::raw(format!(" {name} "))];
    keys.into_iter().flat_map(spans).collect()
}
