//! Puts the whole screen together: the panes in their borders, and the lines and pop-ups around them.

use elis_debugger::{Session, Status};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use crate::layout::{self, Layout, Pane};
use crate::list::Item;
use crate::panes::{Sight, lisp, microcode, registers, stack};
use crate::pictures::{Datapath, Scene};
use crate::prompt::Prompt;
use crate::screen::{Mode, Screen};
use crate::theme::Role;
use crate::{help, status, text};

impl Screen {
    /// Fills an empty buffer, and returns where the cursor goes if something is being typed.
    pub fn draw(&mut self, session: &Session, buffer: &mut Buffer) -> Option<Position> {
        let (theme, symbols) = (self.theme, session.microcode().symbols());
        let shapes = elis_inspect::Layout::new(symbols);
        let scene = Scene::new(session.machine(), symbols, &shapes, &theme);
        let sight = Sight { session, view: &shapes.view(session.machine()), scene, theme };
        let layout = Layout::new(buffer.area, self.focus, self.zoomed);

        status::draw(sight, buffer, layout.status);
        for &(pane, area) in &layout.tabs {
            let (number, name) = (pane as usize + 1, pane.name());
            let row = match pane == self.focus {
                true => vec![sight.span(format!("[{number} {name}]"), Role::Focus)],
                false => vec![sight.span(format!("{number} "), Role::Dim), sight.span(name, Role::Plain)],
            };
            let wider = Rect { width: area.width + 1, ..area };
            row.iter().fold(u16::from(pane != self.focus), |x, span| {
                text::put(buffer, wider, x, 0, &span.content, span.style)
            });
        }
        let mut cursor = None;
        for &(pane, area) in &layout.panes {
            let mut inside = area.inner(Margin::new(1, 1));
            let remark = match pane {
                Pane::Console => self.draw_console(sight, buffer, &mut inside, &mut cursor),
                _ => self.draw_pane(sight, pane, buffer, inside),
            };
            let title = format!("{} {}", pane as usize + 1, pane.name());
            border(sight, buffer, area, &title, &remark, pane == self.focus);
        }
        self.draw_message(sight, buffer, &layout);
        if self.mode == Mode::Command {
            Clear.render(layout.message, buffer);
            cursor = prompt(sight, ":", &self.command, buffer, layout.message);
        }
        if self.mode == Mode::Help {
            self.draw_help(sight, buffer, layout.body);
        }
        text::put_spans(buffer, layout.keys, 0, &help::key_line(self.keys(session), layout.keys.width.into(), theme));
        theme.finish(buffer);
        text::settle_widths(buffer);
        self.layout = layout;
        cursor
    }

    fn draw_pane(&mut self, sight: Sight, pane: Pane, buffer: &mut Buffer, area: Rect) -> String {
        let list = &mut self.lists[pane as usize];
        let (remark, link) = match pane {
            Pane::Microcode => self.source.draw(sight, list, buffer, area),
            Pane::Registers => registers::draw(sight, list, buffer, area),
            Pane::Stack => stack::draw(sight, list, buffer, area),
            Pane::Lisp => lisp::draw(sight, list, buffer, area),
            Pane::Memory => (self.memory.draw(sight, self.focus == pane, buffer, area), None),
            Pane::Console | Pane::Output => (self.output.draw(self.log.trim_end(), buffer, area), None),
            Pane::Datapath => {
                Datapath::new(sight.scene).render(area, buffer);
                (String::new(), None)
            }
        };
        if pane == self.focus {
            self.link = link;
        }
        remark
    }

    fn draw_console(
        &mut self,
        sight: Sight,
        buffer: &mut Buffer,
        area: &mut Rect,
        cursor: &mut Option<Position>,
    ) -> String {
        let (mut content, ahead) = (sight.session.console(), sight.session.typed_ahead());
        if self.mode == Mode::Typing {
            // The line being typed carries on from the machine's prompt.
            let (earlier, last) = content.rsplit_once('\n').unwrap_or(("", content));
            let is_prompt = last.len() < usize::from(area.width / 2);
            content = if is_prompt { earlier } else { content };
            let row = layout::bottom(area, 1);
            *cursor = prompt(sight, if is_prompt { last } else { "" }, &self.typing, buffer, row);
        }
        match self.console.draw(content.strip_suffix('\n').unwrap_or(content), buffer, *area) {
            _ if !ahead.trim().is_empty() => format!("not yet read: {}", text::cut(ahead.trim(), 200)),
            remark if !remark.is_empty() => remark,
            _ if self.mode != Mode::Typing && sight.session.status() == Status::Waiting => "press i to type".into(),
            remark => remark,
        }
    }

    fn draw_message(&self, sight: Sight, buffer: &mut Buffer, layout: &Layout) {
        let (message, role) = (self.message.0.as_str(), self.message.1);
        let fits = !message.contains('\n') && text::width(message) < layout.message.width.into();
        if message.is_empty() {
            // With one pane in sight, this line shows the level that the pane does not.
            if !layout.tabs.is_empty() {
                let row = if self.focus == Pane::Microcode { lisp::summary(sight) } else { microcode::summary(sight) };
                text::put_spans(buffer, layout.message, 0, &row);
            }
        } else if fits && self.mode != Mode::Command {
            text::put(buffer, layout.message, 1, 0, message, sight.theme.style(role));
        } else {
            let mut body = layout.body;
            let wrapped = message.lines().flat_map(|line| text::wrap(line, body.width.saturating_sub(4).into()));
            let rows: Vec<String> = wrapped.take(body.height.into()).collect();
            let area = layout::bottom(&mut body, (rows.len() as u16).saturating_add(2));
            let inside = area.inner(Margin::new(2, 1));
            Clear.render(area, buffer);
            for (y, row) in (0..inside.height).zip(&rows) {
                text::put(buffer, inside, 0, y, row, sight.theme.style(role));
            }
            let is_cut = rows.len() > inside.height.into() && self.mode != Mode::Command;
            border(sight, buffer, area, "output", if is_cut { "press 8 for the rest" } else { "" }, true);
        }
    }

    fn draw_help(&mut self, sight: Sight, buffer: &mut Buffer, body: Rect) {
        let area = body.inner(Margin::new(body.width.saturating_sub(100) / 2, 0));
        let inside = area.inner(Margin::new(2, 1));
        let rows = help::page(inside.width.into(), sight.theme);
        Clear.render(area, buffer);
        self.help.draw((buffer, inside, sight.theme), rows.len(), 0, |index| Item::new(rows[index].clone(), None));
        border(sight, buffer, area, "help", if rows.len() > inside.height.into() { "↑ ↓ scroll" } else { "" }, true);
    }

    fn keys(&self, session: &Session) -> &'static [(&'static str, &'static str)] {
        match (self.mode, session.status()) {
            (Mode::Command, _) => &[("↑↓", "history"), ("Tab", "complete"), ("Enter", "run"), ("Esc", "cancel")],
            (Mode::Typing, _) => {
                &[("↑↓", "history"), ("Enter", "send"), ("Ctrl-C", "stop"), ("Esc", "back to the keys")]
            }
            (Mode::Help, _) => &[("↑↓", "scroll"), ("Esc", "close")],
            (Mode::Keys, Status::Stopped) => &[
                ("s", "step"),
                ("b", "back"),
                ("c", "continue"),
                ("f", "form"),
                ("n", "next"),
                ("o", "finish"),
                ("r", "reverse"),
                ("t", "break"),
                ("i", "type"),
                ("z", "zoom"),
                (":", "command"),
                ("?", "help"),
                ("q", "quit"),
            ],
            (Mode::Keys, _) => {
                &[("Ctrl-C", "stop"), ("i", "type"), ("1-8", "pane"), (":", "command"), ("?", "help"), ("q", "quit")]
            }
        }
    }
}

/// The pane that has the keys has a heavy border, as well as a coloured one.
fn border(sight: Sight, buffer: &mut Buffer, area: Rect, title: &str, remark: &str, has_focus: bool) {
    let (shape, edge, name) = match has_focus {
        true => (BorderType::Thick, Role::Focus, Role::Focus),
        false => (BorderType::Rounded, Role::Dim, Role::Title),
    };
    Block::bordered().border_type(shape).border_style(sight.theme.style(edge)).render(area, buffer);
    let top = Rect { height: area.height.min(1), ..area }.inner(Margin::new(2, 0));
    let plain = |role| ratatui::style::Style::reset().patch(sight.theme.style(role));
    let used = text::put(buffer, top, 0, 0, &format!(" {title} "), plain(name));
    let remark = text::cut(remark, top.width.saturating_sub(used + 3).into());
    if !remark.is_empty() {
        let x = top.width - text::width(&remark) as u16 - 2;
        text::put(buffer, top, x, 0, &format!(" {remark} "), plain(Role::Plain));
    }
}

fn prompt(sight: Sight, lead: &str, prompt: &Prompt, buffer: &mut Buffer, area: Rect) -> Option<Position> {
    let x = text::put(buffer, area, 0, 0, lead, sight.theme.style(Role::Key));
    let (shown, column) = prompt.window(area.width.saturating_sub(x).into());
    text::put(buffer, area, x, 0, &shown, sight.theme.style(Role::Plain));
    Some(Position::new(area.x + x + column as u16, area.y)).filter(|&cursor| area.contains(cursor))
}
