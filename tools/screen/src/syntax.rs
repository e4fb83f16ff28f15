//! Colours a line of microcode, and folds it into a narrow pane.

use elis_assembler::Symbols;
use ratatui::text::Span;

use crate::text;
use crate::theme::{Role, Theme};

const KEYWORDS: &str = "above alert as at below byte call carry collects constant dispatch diverges else end fall goto \
                        group halt has if into is jump keeps macro negative nop on overflow pop push read record \
                        register repeat return routine spoils stack table tag test through unless write zero";

/// Cuts a line into tokens and spaces, each with its role.
pub fn tokens<'a>(line: &'a str, symbols: &Symbols) -> Vec<(&'a str, Role)> {
    let in_name = |c: char| c.is_alphanumeric() || "-_?%.#".contains(c);
    let (mut found, mut rest, mut before) = (Vec::new(), line, "");
    while let Some(first) = rest.chars().next() {
        let span_of = |belongs: &dyn Fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let (length, role) = match first {
            ';' => (rest.len(), Role::Comment),
            '"' => (string_length(rest), Role::String),
            ' ' | '\t' => (span_of(&|c| c == ' ' || c == '\t'), Role::Plain),
            '0'..='9' => (span_of(&in_name), Role::Number),
            '<' if rest.starts_with("<-") => (2, Role::Plain),
            _ if in_name(first) && first != '-' => {
                let length = span_of(&in_name);
                (length, name_role(&rest[..length], before, symbols))
            }
            _ => (first.len_utf8(), Role::Plain),
        };
        let token;
        (token, rest) = rest.split_at(length);
        before = if first.is_whitespace() { before } else { token };
        found.push((token, role));
    }
    found
}

fn string_length(text: &str) -> usize {
    let mut escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let ends = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        ends
    });
    end.map_or(text.len(), |end| end + 2)
}

fn name_role(name: &str, before: &str, symbols: &Symbols) -> Role {
    let whole = name.strip_suffix(".car").or(name.strip_suffix(".cdr")).unwrap_or(name);
    match name {
        _ if name.starts_with('#') || matches!(before, "is" | "as") && symbols.tag(name).is_some() => Role::Tag,
        _ if KEYWORDS.split(' ').any(|keyword| keyword == name) => Role::Keyword,
        _ if symbols.register(whole).is_some() => Role::Register,
        _ if name.starts_with('.') || symbols.label(name).is_some() => Role::Label,
        _ if symbols.constant(name).is_some() => Role::Number,
        _ if symbols.tag(name).is_some() => Role::Tag,
        _ => Role::Plain,
    }
}

/// The line in rows of at most `columns`, broken between words. Where `columns` is small, its padding is squeezed.
pub fn rows(line: &str, columns: usize, symbols: &Symbols, theme: Theme) -> Vec<Vec<Span<'static>>> {
    let roomy = columns >= 100;
    let hanging = if line.starts_with(';') { "; " } else { "    " };
    let mut rows = vec![Vec::new()];
    let mut used = 0;
    for (token, role) in tokens(line, symbols) {
        let blank = token.trim().is_empty();
        let token = match token {
            _ if roomy || !blank => token,
            _ if used == 0 || token.len() > 1 => "  ",
            _ => " ",
        };
        // A remark that must be folded starts a row of its own.
        let mut fresh = role == Role::Comment && used > hanging.len() && used + text::width(token) > columns;
        for word in token.split_inclusive(' ') {
            let overflows = !blank && word != "," && used + text::width(word.trim_end()) >= columns;
            if std::mem::take(&mut fresh) || overflows && used > hanging.len() {
                rows.push(vec![Span::styled(hanging, theme.style(Role::Comment))]);
                used = hanging.len();
            }
            let word = if used + text::width(word) > columns { word.trim_end() } else { word };
            used += text::width(word);
            rows.last_mut().expect("a row").push(Span::styled(word.to_owned(), theme.style(role)));
        }
    }
    rows
}
