//! The stack from its top down, with a bracket beside each frame and choice point.

use elis_emulator::Pointer;
use elis_inspect::Part;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Sight, link};
use crate::list::{Item, Link, List};
use crate::text;
use crate::theme::Role;

pub fn draw(sight: Sight, list: &mut List, buffer: &mut Buffer, area: Rect) -> (String, Option<Link>) {
    let top = sight.machine().pointer(Pointer::Sp);
    let end = usize::from(top) + 1;
    let words = sight.view.stack_words(end.saturating_sub(list.reach(area.height))..end);
    let is_wide = area.width >= 50;
    let item =
        |index: usize| {
            let word = &words[index];
            // A choice point's bracket is doubled.
            let (corners, role) = match word.part {
                Some(Part::Choice) => (["╔", "║", "╚"], Role::Keyword),
                Some(_) => (["╭", "│", "╰"], Role::Label),
                None => ([" "; 3], Role::Plain),
            };
            let mut row = vec![sight.span(corners[if word.is_base { 2 } else { 1 }], role)];
            if is_wide {
                row.push(sight.span(format!("{:5}  {} ", word.address, text::fit(&word.role, 16)), Role::Dim));
                row.push(sight.span(
                    text::fit(sight.symbols().tag_name(word.word.tag()).unwrap_or_default(), 12) + " ",
                    Role::Tag,
                ));
            } else {
                let role = if word.role.is_empty() { word.address.to_string() } else { brief(&word.role) };
                row.push(sight.span(format!("{:8} ", text::cut(&role, 14)), Role::Dim));
            }
            row.push(sight.span(sight.scene.lisp(word.word), Role::Value));
            let title = word.title.iter().map(|title| vec![sight.span(format!("{} {title}", corners[0]), role)]);
            Item { rows: title.chain([row]).collect(), link: link(word.word) }
        };
    (format!("sp {top}"), list.draw((buffer, area, sight.theme), words.len(), 0, item))
}

/// A word's role for a narrow pane, where its value needs the room.
fn brief(role: &str) -> String {
    let rests = [" address", " form", "'s fp", ", for a cut", " to come", " value", " entry", " at"];
    rests.iter().find_map(|rest| role.strip_suffix(rest)).unwrap_or(role).replace("argument ", "arg ")
}
