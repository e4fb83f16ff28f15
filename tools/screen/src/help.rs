//! The keys: the ones that move the machine, the key line, and the page that explains them all.

use elis_debugger::COMMANDS;
use ratatui::text::Span;

use crate::list::Row;
use crate::text;
use crate::theme::{Role, Theme};

/// Each key that stands for a command, with what it does.
pub const MOTIONS: [(char, &str, &str); 7] = [
    ('s', "step", "run one cycle: a microinstruction, or a stall"),
    ('b', "back", "undo one"),
    ('n', "next", "step, over a call of a microroutine"),
    ('o', "finish", "run out of this microroutine"),
    ('f', "form", "run until the next form or goal starts"),
    ('c', "continue", "run until a breakpoint or the form's end"),
    ('r', "reverse-continue", "run backwards to a breakpoint"),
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

pub fn page(columns: usize, theme: Theme) -> Vec<Row> {
    let span = |text: String, role| Span::styled(text, theme.style(role));
    let heading = |text: &str| vec![span(text.into(), Role::Title)];
    let entry = |key: &str, indent: usize, meaning: &str| {
        let mut rows = vec![vec![span(format!(" {key:<0$} ", indent - 2), Role::Key)]];
        let mut used = indent.max(text::width(key) + 2);
        for word in meaning.split_inclusive(' ') {
            if used + text::width(word) > columns {
                rows.push(vec![Span::raw(" ".repeat(indent))]);
                used = indent;
            }
            used += text::width(word);
            rows.last_mut().expect("a row").push(span(word.into(), Role::Plain));
        }
        rows
    };
    let mut rows = vec![heading("Keys")];
    rows.extend(MOTIONS.iter().flat_map(|(key, name, does)| entry(&key.to_string(), 12, &format!("{name}: {does}"))));
    rows.extend(OTHERS.iter().flat_map(|(key, does)| entry(key, 12, does)));
    rows.extend([Vec::new(), heading("Commands")]);
    rows.extend(
        COMMANDS
            .iter()
            .flat_map(|command| entry(&format!("{} {}", command.name, command.arguments), 32, command.summary)),
    );
    rows
}

/// Keys and their names. Those before the last three are dropped from the end until the rest fit.
pub fn key_line(keys: &[(&str, &str)], columns: usize, theme: Theme) -> Row {
    let mut keys = keys.to_vec();
    while keys.len() > 3 && keys.iter().map(|(key, name)| text::width(key) + name.len() + 3).sum::<usize>() > columns {
        keys.remove(keys.len() - 4);
    }
    let spans = |(key, name)| [Span::styled(format!(" {key}"), theme.style(Role::Key)), Span::raw(format!(" {name} "))];
    keys.into_iter().flat_map(spans).collect()
}
