//! What the microcode is carrying out: the form in its function's text, and how the program came to be there.

use elis_inspect::SourceLine;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Sight;
use crate::list::{Item, Link, List, Row};
use crate::theme::Role;
use crate::{layout, text};

pub fn draw(sight: Sight, list: &mut List, buffer: &mut Buffer, mut area: Rect) -> (String, Option<Link>) {
    if let Some(phase) = sight.view.phase() {
        let row = [sight.span(" collecting garbage: ", Role::Dim), sight.span(phase, Role::Changed)];
        text::put_spans(buffer, layout::top(&mut area, 1), 0, &row);
    }
    let newest = sight.view.frames().next();
    let lines = newest
        .and_then(|frame| sight.view.source(frame, area.width.saturating_sub(3).into()))
        .map_or(Vec::new(), |source| source.lines);
    let marked = lines.iter().position(|line| line.mark.is_some());
    let source = lines.iter().enumerate().map(|(index, line)| source_row(sight, line, Some(index) == marked));
    let most = list.reach(area.height);
    let most_choices = if list.is_following() { usize::from(area.height).div_ceil(5) } else { most };
    let state = state(sight, most_choices, most, area.width.into());

    // The text has what the rest leaves, or half. When the user selects or scrolls, the two are one list.
    let room = usize::from(area.height).saturating_sub(state.len()).max(usize::from(area.height).div_ceil(2));
    let hidden = marked.unwrap_or(0).saturating_sub(room / 2).min(lines.len().saturating_sub(room));
    let mut rows: Vec<Row> =
        if list.is_following() { source.skip(hidden).take(room).collect() } else { source.collect() };
    if let Some(form) = marked.is_none().then(|| sight.view.form()).flatten() {
        rows.push(vec![sight.span("▶ ", Role::Active), sight.span(form, Role::Current)]);
    }
    rows.extend(state);
    if rows.is_empty() {
        rows.push(vec![sight.span(" no function or clause is running", Role::Dim)]);
    }
    list.draw((buffer, area, sight.theme), rows.len(), 0, |index| Item::new(rows[index].clone(), None));
    (newest.map_or(String::new(), |frame| sight.view.frame_name(frame)), None)
}

fn source_row(sight: Sight, line: &SourceLine, starts_mark: bool) -> Row {
    let (text, mark) = (line.text.as_str(), line.mark.clone().unwrap_or(0..0));
    vec![
        sight.span(if starts_mark { "▶ " } else { "  " }, Role::Active),
        sight.span(&text[..mark.start], Role::Plain),
        sight.span(&text[mark.clone()], Role::Current),
        sight.span(&text[mark.end..], Role::Plain),
    ]
}

/// The logic variables, the choice points and the backtrace, each under a heading in the margin.
fn state(sight: Sight, most_choices: usize, most_calls: usize, columns: usize) -> Vec<Row> {
    let view = sight.view;
    let variables = view.frames().next().map_or(Vec::new(), |frame| view.variables(frame));
    let mut bindings: Vec<String> = Vec::new();
    for binding in variables.iter().map(ToString::to_string) {
        match bindings.last_mut().filter(|row| text::width(row) + text::width(&binding) + 14 <= columns) {
            Some(row) => *row += &format!("   {binding}"),
            None => bindings.push(binding),
        }
    }
    let choices = view.choices().take(most_choices).map(|choice| match (choice.goal, choice.clauses.first()) {
        (Some(goal), Some(clause)) => format!("{goal} → {clause}"),
        (Some(goal), None) => goal,
        (None, _) => "a hinge's barrier".into(),
    });
    let calls = view.frames().take(most_calls).map(|frame| view.call_text(frame));
    let section = |(heading, lines): (&'static str, Vec<String>)| {
        lines.into_iter().enumerate().map(move |(index, line)| {
            let heading = format!("{:>9} ", if index == 0 { heading } else { "" });
            vec![sight.span(heading, Role::Label), sight.span(line, Role::Value)]
        })
    };
    let sections = [("variables", bindings), ("choices", choices.collect()), ("backtrace", calls.collect())];
    sections.into_iter().flat_map(section).collect()
}

/// The form or goal on one line, for when the pane is out of sight.
pub fn summary(sight: Sight) -> Row {
    let Some(frame) = sight.view.frames().next() else { return Vec::new() };
    let form = sight.view.form().map_or(String::new(), |form| format!(" {form}"));
    vec![
        sight.span(form, Role::Active),
        sight.span(" in ", Role::Dim),
        sight.span(sight.view.call_text(frame), Role::Value),
    ]
}
