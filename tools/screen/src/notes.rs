//! What stands under the panes or over them: the explanation, a message, and the pages of help.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Clear, Widget};

use crate::draw::border;
use crate::layout::{self, Areas, Pane};
use crate::list::{Item, Link, Row};
use crate::panes::{Sight, lisp, microcode, registers};
use crate::screen::{Mode, Page, Screen};
use crate::theme::Role;
use crate::{help, text};

impl Screen {
    /// The rows under the panes. `reason` is the stop's, if the top line has no room for it.
    pub(crate) fn draw_notes(&self, sight: Sight, buffer: &mut Buffer, areas: &Areas, reason: &[String]) {
        let (message, role) = (self.message.0.as_str(), self.message.1);
        let is_typing = self.mode == Mode::Command;
        let fits = !message.contains('\n') && text::width(message) < areas.message.width.into() && !is_typing;
        let is_idle = message.is_empty() && reason.is_empty() && !is_typing;
        if self.wishes.explaining {
            let room = if is_idle { areas.explanation.union(areas.message) } else { areas.explanation };
            self.draw_explanation(sight, buffer, room, areas.body);
        } else if is_idle {
            text::put_spans(buffer, areas.message, 0, &summary(sight, areas));
        }
        if fits && !message.is_empty() {
            text::put(buffer, areas.message, 1, 0, message, sight.theme.style(role));
            return;
        }
        for (y, row) in (0..).zip(reason) {
            text::put(buffer, areas.message, 1, y, row, sight.theme.style(Role::Title));
        }
        let pane = areas.of(Pane::Output).filter(|_| !is_typing).unwrap_or_default().inner(Margin::new(1, 1));
        let mut in_pane = message.lines().flat_map(|line| text::fold(line, pane.width.into()));
        if in_pane.nth(pane.height.into()).is_some() {
            self.draw_output(sight, buffer, areas.body.union(areas.explanation));
        }
    }

    /// A longer text than `room` holds covers the foot of the panes, so that they keep still from step to step.
    fn draw_explanation(&self, sight: Sight, buffer: &mut Buffer, room: Rect, mut body: Rect) {
        let word = match self.link {
            Some(Link::Code(word)) if self.wishes.focus == Pane::Microcode => word,
            _ => self.source.visiting.unwrap_or(sight.machine().address()),
        };
        let rows = text::fold(&sight.session.explain(word).join(" "), room.width.saturating_sub(2).into());
        let mut area = room.union(layout::bottom(&mut body, (rows.len() as u16 + 1).saturating_sub(room.height)));
        Clear.render(area, buffer);
        let rule = layout::top(&mut area, 1);
        text::put(buffer, rule, 0, 0, &"─".repeat(rule.width.into()), sight.theme.style(Role::Dim));
        let title = format!(" {} ", sight.symbols().describe(word));
        let plain = ratatui::style::Style::reset();
        let x = text::put(buffer, rule, 2, 0, " in words: ", plain.patch(sight.theme.style(Role::Title)));
        text::put(buffer, rule, x.saturating_sub(1), 0, &title, plain.patch(sight.theme.style(Role::Label)));
        for (y, row) in (0..area.height).zip(&rows) {
            text::put(buffer, area, 1, y, row, sight.theme.style(Role::Plain));
        }
    }

    /// A message of several lines, over the panes.
    fn draw_output(&self, sight: Sight, buffer: &mut Buffer, mut body: Rect) {
        let folded = self.message.0.lines().flat_map(|line| text::fold(line, body.width.saturating_sub(4).into()));
        let rows: Vec<String> = folded.take(body.height.into()).collect();
        let area = layout::bottom(&mut body, (rows.len() as u16).saturating_add(2));
        let inside = area.inner(Margin::new(2, 1));
        Clear.render(area, buffer);
        for (y, row) in (0..inside.height).zip(&rows) {
            text::put(buffer, inside, 0, y, row, sight.theme.style(self.message.1));
        }
        let is_cut = rows.len() > inside.height.into() && self.mode != Mode::Command;
        border(sight, buffer, area, "output", if is_cut { "press 8 for the rest" } else { "" }, true);
    }

    pub(crate) fn draw_page(&mut self, sight: Sight, page: Page, buffer: &mut Buffer, body: Rect) {
        let area = body.inner(Margin::new(body.width.saturating_sub(100) / 2, 0));
        let inside = area.inner(Margin::new(2, 1));
        let rows = help::page(page, inside.width.into(), sight.theme);
        Clear.render(area, buffer);
        self.help.draw((buffer, inside, sight.theme), rows.len(), 0, |index| Item::new(rows[index].clone(), None));
        let title = if page == Page::Legend { "legend" } else { "help" };
        border(sight, buffer, area, title, if rows.len() > inside.height.into() { "↑ ↓ scroll" } else { "" }, true);
    }
}

/// One line on the level that no pane shows.
fn summary(sight: Sight, areas: &Areas) -> Row {
    let is_hidden = |pane| areas.of(pane).is_none();
    match (is_hidden(Pane::Microcode), sight.scene.is_bare()) {
        (true, _) => microcode::summary(sight),
        (false, false) if is_hidden(Pane::Lisp) => lisp::summary(sight),
        (false, true) if is_hidden(Pane::Stack) => registers::summary(sight),
        _ => Vec::new(),
    }
}
