//! A list that scrolls and has a selection. Only the items in sight are ever made, so it may be of any length.

use elis_emulator::{Address, Word};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use crate::text;
use crate::theme::{Role, Theme};

pub type Row = Vec<Span<'static>>;

/// What Enter opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Data(Word),
    Code(Address),
    /// A line of the file in the Lisp pane.
    Line(usize),
}

#[derive(Default)]
pub struct Item {
    pub rows: Vec<Row>,
    pub link: Option<Link>,
}

impl Item {
    pub fn new(row: Row, link: Option<Link>) -> Item {
        Item { rows: vec![row], link }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Following {
    /// Whatever the machine is doing.
    #[default]
    Anchor,
    Selection,
    Nothing,
}

#[derive(Default)]
pub struct List {
    top: usize,
    anchor: usize,
    selected: Option<usize>,
    following: Following,
    /// The item on each row, when it was last drawn.
    shown: Vec<usize>,
}

impl List {
    pub fn selected(&self) -> Option<usize> {
        self.selected
    }

    pub fn is_following(&self) -> bool {
        self.following == Following::Anchor
    }

    /// How many items are worth finding, for a list whose length is costly to know.
    pub fn reach(&self, rows: u16) -> usize {
        self.top.max(self.selected.unwrap_or(0)).saturating_add(usize::from(rows) + 1)
    }

    /// The machine has moved: go back to showing what it does.
    pub fn follow(&mut self) {
        (self.selected, self.following) = (None, Following::Anchor);
    }

    pub fn select_by(&mut self, distance: isize) {
        let from = self.selected.unwrap_or(if self.following == Following::Anchor { self.anchor } else { self.top });
        (self.selected, self.following) = (Some(from.saturating_add_signed(distance)), Following::Selection);
    }

    /// Selects the item on a row, and says whether it was selected already.
    pub fn click(&mut self, row: u16) -> bool {
        let clicked = self.shown.get(usize::from(row)).copied();
        self.following = Following::Nothing;
        std::mem::replace(&mut self.selected, clicked) == clicked && clicked.is_some()
    }

    pub fn scroll(&mut self, distance: isize) {
        (self.top, self.following) = (self.top.saturating_add_signed(distance), Following::Nothing);
    }

    /// Returns the link of the selected item.
    pub fn draw(
        &mut self,
        (buffer, area, theme): (&mut Buffer, Rect, Theme),
        length: usize,
        anchor: usize,
        item: impl Fn(usize) -> Item,
    ) -> Option<Link> {
        self.shown.clear();
        let (last, height) = (length.checked_sub(1)?, usize::from(area.height));
        self.anchor = anchor.min(last);
        self.selected = self.selected.map(|selected| selected.min(last));
        // The earliest item from which everything as far as `index` fits in `rows`.
        let start_for = |index: usize, rows: usize| {
            let mut used = 0;
            let fits = |&index: &usize| {
                used += item(index).rows.len().max(1);
                used <= rows
            };
            (0..=index).rev().take_while(fits).last().unwrap_or(index)
        };
        match (self.following, self.selected) {
            (Following::Selection, Some(index)) => self.top = self.top.clamp(start_for(index, height), index),
            (Following::Anchor, _) if !(start_for(self.anchor, height * 5 / 6)..self.anchor).contains(&self.top) => {
                self.top = start_for(self.anchor, height / 2);
            }
            _ => {}
        }
        if self.top.saturating_add(height) > last {
            self.top = self.top.min(start_for(last, height));
        }

        let rows = (self.top..length).flat_map(|index| item(index).rows.into_iter().map(move |row| (index, row)));
        for (y, (index, mut row)) in (0..area.height).zip(rows) {
            if self.selected == Some(index) {
                highlight(&mut row, area.width, Role::Selected, theme);
            }
            text::put_spans(buffer, area, y, &row);
            self.shown.push(index);
        }
        item(self.selected?).link
    }
}

/// Turns a row into a bar across the pane.
pub fn highlight(row: &mut Row, columns: u16, role: Role, theme: Theme) {
    let content: String = row.iter().map(|span| span.content.as_ref()).collect();
    *row = vec![Span::styled(text::fit(content.trim_end(), columns.into()), theme.style(role))];
}
