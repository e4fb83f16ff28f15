//! Main memory as plain cells, for microcode that has no Lisp to draw them by.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Sight;
use crate::list::{Item, Link, List};
use crate::text;
use crate::theme::Role;

#[derive(Default)]
pub struct Cells {
    /// The cell that the user asked for.
    pub visiting: Option<u32>,
    /// The cell of the last access that was seen.
    used: Option<u32>,
}

impl Cells {
    pub fn draw(&mut self, sight: Sight, list: &mut List, buffer: &mut Buffer, area: Rect) -> (String, Option<Link>) {
        let machine = sight.machine();
        let starting = machine.preview().ok().and_then(|cycle| cycle.execution?.access);
        self.used = starting.map(|access| access.address).or(machine.port().map(|port| port.address)).or(self.used);
        let columns = usize::from(area.width.saturating_sub(11) / 2).min(32);
        let item = |address: usize| {
            let cell = machine.memory().read(address as u32);
            let mark = if self.used == Some(address as u32) { "▶" } else { " " };
            let mut row = vec![sight.span(mark, Role::Active), sight.span(format!("{address:>8}  "), Role::Dim)];
            for (name, word) in [("car ", cell.car), ("cdr ", cell.cdr)] {
                let value = text::fit(&sight.scene.lisp(word), columns.saturating_sub(name.len()));
                let role = if word.0 == 0 { Role::Dim } else { Role::Value };
                row.extend([sight.span(name, Role::Dim), sight.span(value, role)]);
            }
            Item::new(row, None)
        };
        let anchor = self.visiting.or(self.used).unwrap_or(0) as usize;
        ("cells".into(), list.draw((buffer, area, sight.theme), machine.memory().size(), anchor, item))
    }
}
