//! What the microcode is carrying out: the form in its file, and how the program came to be there.

use std::ops::Range;
use std::rc::Rc;

use elis_debugger::Listing;
use elis_inspect::{Frame, SourceLine};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Sight;
use crate::list::{Item, Link, List, Row};
use crate::theme::Role;
use crate::{layout, text};

/// The columns before the text of a file, in which a click toggles a breakpoint.
pub const GUTTER: usize = 7;
const TAB_STOP: usize = 8;
/// The most bytes of a line that are looked at.
const LONGEST_LINE: usize = 4000;

/// The text that the pane shows.
enum Page {
    /// A file, with the bytes of each line, and the lines that have breakpoints.
    File { listing: Listing, text: Rc<str>, lines: Vec<Range<usize>>, stops: Vec<usize> },
    /// The text that the machine keeps, of code that no file holds.
    Kept(Vec<SourceLine>),
}

/// The file in the pane, if it shows one.
pub fn listing(session: &elis_debugger::Session) -> Option<Listing> {
    session.loading().or_else(|| session.listing(session.frame()?.1)).filter(|listing| listing.text.is_some())
}

impl Page {
    fn new(sight: Sight, frame: Option<Frame>, width: usize) -> Page {
        let Some((text, listing)) = listing(sight.session).and_then(|it| Some((it.text.clone()?, it))) else {
            return Page::Kept(frame.and_then(|frame| sight.view.source(frame, width)).unwrap_or_default().lines);
        };
        let lines = text.lines().filter_map(|line| text.substr_range(line)).map(Range::from).collect();
        Page::File { stops: sight.session.marked_lines(&listing.file), listing, text, lines }
    }

    fn len(&self) -> usize {
        match self {
            Page::File { lines, .. } => lines.len(),
            Page::Kept(lines) => lines.len(),
        }
    }

    /// The index of the line on which the running form starts, or else the definition.
    fn current(&self) -> Option<usize> {
        match self {
            Page::File { listing, .. } => Some(listing.line - 1),
            Page::Kept(lines) => lines.iter().position(|line| line.mark.is_some()),
        }
    }

    fn item(&self, sight: Sight, index: usize, columns: usize) -> Item {
        let arrow = sight.span(if self.current() == Some(index) { "▶ " } else { "  " }, Role::Active);
        let (listing, text, line, stops) = match self {
            Page::Kept(lines) => {
                let SourceLine { text, mark } = &lines[index];
                return Item::new([vec![arrow], marked(sight, text, mark.clone().unwrap_or(0..0))].concat(), None);
            }
            Page::File { listing, text, lines, stops } => (listing, text, &lines[index], stops),
        };
        let end = text.floor_char_boundary(line.end.min(line.start + LONGEST_LINE));
        let within = |at: usize| at.clamp(line.start, end) - line.start;
        let (line, mark) = (&text[line.start..end], listing.mark.clone().unwrap_or(0..0));
        let indent = line.len() - line.trim_start().len();
        let mark = within(mark.start).max(indent)..within(mark.end).max(indent);
        let margin = [
            sight.span(if stops.contains(&(index + 1)) { "●" } else { " " }, Role::Error),
            sight.span(format!("{:>4}", index + 1), Role::Dim),
        ];
        let parts = folded(sight, marked(sight, line, mark), columns.saturating_sub(GUTTER).max(1));
        let mut margin = Some([&margin[..], &[arrow]].concat());
        let row = |part: Row| {
            [margin.take().unwrap_or_else(|| vec![sight.span(" ".repeat(GUTTER), Role::Dim)]), part].concat()
        };
        Item { rows: parts.into_iter().map(row).collect(), link: Some(Link::Line(index + 1)) }
    }
}

pub fn draw(sight: Sight, list: &mut List, buffer: &mut Buffer, mut area: Rect) -> (String, Option<Link>) {
    if let Some(phase) = sight.view.phase() {
        let row = [sight.span(" collecting garbage: ", Role::Dim), sight.span(phase, Role::Changed)];
        text::put_spans(buffer, layout::top(&mut area, 1), 0, &row);
    }
    let (chosen, columns, height) = (sight.session.frame(), usize::from(area.width), usize::from(area.height));
    let page = Page::new(sight, chosen.map(|(_, frame)| frame), columns.saturating_sub(3));
    let most = list.reach(area.height);
    let mut state = state(sight, chosen, if list.is_following() { height.div_ceil(5) } else { most }, most, columns);
    let is_marked = matches!(&page, Page::File { listing, .. } if listing.mark.is_some())
        || matches!(page, Page::Kept(_)) && page.current().is_some();
    if let Some(form) = sight.view.form().filter(|_| !is_marked && chosen.is_none_or(|(number, _)| number == 0)) {
        state.insert(0, vec![sight.span("▶ ", Role::Active), sight.span(form, Role::Current)]);
    }
    if state.is_empty() && page.len() == 0 {
        state.push(vec![sight.span(" no function or clause is running", Role::Dim)]);
    }

    // The text has what the rest leaves, or over half. When the user selects or scrolls, the two are one list.
    if list.is_following() {
        let wanted = (0..page.len().min(height)).map(|index| page.item(sight, index, columns).rows.len()).sum();
        let room = height.saturating_sub(state.len()).max((height * 3).div_ceil(5)).min(wanted);
        let (text_area, mut rest) = (layout::top(&mut area, room as u16), state.drain(..));
        (0..area.height).zip(&mut rest).for_each(|(y, row)| _ = text::put_spans(buffer, area, y, &row));
        area = text_area;
    }
    let item = |index: usize| match index.checked_sub(page.len()) {
        None => page.item(sight, index, columns),
        Some(index) => Item::new(state[index].clone(), None),
    };
    let link = list.draw((buffer, area, sight.theme), page.len() + state.len(), page.current().unwrap_or(0), item);
    let name = chosen.map_or(String::new(), |(_, frame)| sight.view.frame_name(frame));
    let is_compiled = chosen.is_some_and(|(_, frame)| sight.view.is_compiled(frame));
    let name = if is_compiled { name + " (compiled)" } else { name };
    match &page {
        Page::File { listing, .. } => (format!("{name}  {}:{}", listing.file, listing.line), link),
        Page::Kept(_) => (name, link),
    }
}

/// The line's three parts, with its tabs opened.
fn marked(sight: Sight, line: &str, mark: Range<usize>) -> Row {
    let mut column = 0;
    let parts = [&line[..mark.start], &line[mark.clone()], &line[mark.end..]];
    let part = |(part, role): (&str, Role)| {
        let mut opened = String::new();
        for (index, piece) in part.split('\t').enumerate() {
            let blanks = if index == 0 { 0 } else { TAB_STOP - column % TAB_STOP };
            opened.extend([" ".repeat(blanks).as_str(), piece]);
            column += blanks + text::width(piece);
        }
        sight.span(opened, role)
    };
    parts.into_iter().zip([Role::Plain, Role::Current, Role::Plain]).map(part).collect()
}

/// A row that is too long, cut into several.
fn folded(sight: Sight, row: Row, columns: usize) -> Vec<Row> {
    const MOST_ROWS: usize = 4;
    let (mut rows, mut used) = (vec![Row::new()], 0);
    for span in row {
        for character in span.content.chars() {
            let (letter, style) = (character.to_string(), span.style);
            if used + text::width(&letter) > columns && rows.len() < MOST_ROWS {
                rows.push(Row::new());
                used = 0;
            }
            used += text::width(&letter);
            let row = rows.last_mut().expect("there is one to begin with");
            match row.last_mut().filter(|last| last.style == style) {
                Some(last) => last.content.to_mut().push(character),
                None => row.push(sight.span(letter, Role::Plain).style(style)),
            }
        }
    }
    rows
}

/// The variables, the choice points and the backtrace, each under a heading in the margin.
fn state(
    sight: Sight,
    chosen: Option<(usize, Frame)>,
    most_choices: usize,
    most_calls: usize,
    columns: usize,
) -> Vec<Row> {
    let (view, session) = (sight.view, sight.session);
    let mut bindings: Vec<String> = Vec::new();
    for binding in chosen.map_or(Vec::new(), |(_, frame)| session.locals(frame)) {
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
    let number = chosen.map_or(0, |(number, _)| number);
    let call =
        |(index, frame)| format!("{}{}", if index == number && number > 0 { "▶ " } else { "" }, view.call_text(frame));
    let calls = session.frames().enumerate().skip(number.saturating_sub(1)).take(most_calls).map(call);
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
    let Some((number, frame)) = sight.session.frame() else { return Vec::new() };
    let form =
        if number == 0 { sight.view.form() } else { sight.view.source(frame, usize::MAX / 2).and_then(|it| it.form) };
    vec![
        sight.span(form.map_or(String::new(), |form| format!(" {form}")), Role::Active),
        sight.span(" in ", Role::Dim),
        sight.span(sight.view.call_text(frame), Role::Value),
    ]
}
