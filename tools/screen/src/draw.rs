//! Puts the whole screen together: the panes in their borders, and the lines around them.

use elis_debugger::{Session, Status};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use crate::layout::{self, Areas, Layout, Pane};
use crate::panes::{Sight, lisp, registers, stack};
use crate::pictures::{Datapath, Scene};
use crate::prompt::Prompt;
use crate::screen::{Mode, Page, Screen};
use crate::theme::Role;
use crate::{help, status, text};

const REASON_ROWS: usize = 4;

impl Screen {
    /// Fills an empty buffer, and returns where the cursor goes if something is being typed.
    pub fn draw(&mut self, session: &Session, buffer: &mut Buffer) -> Option<Position> {
        let (theme, microcode) = (self.theme, &*session.named_microcode());
        let scene = Scene::new(session.machine(), microcode.symbols(), session.layout(), &theme);
        let sight = Sight { session, microcode, view: &session.view(), scene, theme };
        self.wishes.is_bare = scene.is_bare();
        if self.wishes.is_bare && (self.wishes.layout == Layout::Source || self.wishes.focus == Pane::Lisp) {
            self.choose(Layout::All);
        }
        let mut areas = Areas::new(buffer.area, self.wishes, 1);
        let pace = self.slow.is_on().then(|| self.slow.pace(self.slow_step().1));
        // A reason that the top line cuts short is given whole below the panes.
        let cut = status::draw(sight, pace, buffer, areas.status);
        let columns = buffer.area.width.saturating_sub(2).into();
        let mut reason: Vec<String> =
            cut.map_or(Vec::new(), |reason| reason.lines().flat_map(|line| text::fold(line, columns)).collect());
        reason.truncate(REASON_ROWS);
        if reason.len() > 1 {
            areas = Areas::new(buffer.area, self.wishes, reason.len() as u16);
        }

        for &(pane, area) in &areas.tabs {
            let (number, name) = (pane as usize + 1, pane.name());
            let row = match pane == self.wishes.focus {
                true => vec![sight.span(format!("[{number} {name}]"), Role::Focus)],
                false => vec![sight.span(format!("{number} "), Role::Dim), sight.span(name, Role::Plain)],
            };
            let wider = Rect { width: area.width + 1, ..area };
            row.iter().fold(u16::from(pane != self.wishes.focus), |x, span| {
                text::put(buffer, wider, x, 0, &span.content, span.style)
            });
        }
        let mut cursor = None;
        for &(pane, area) in &areas.panes {
            let mut inside = area.inner(Margin::new(1, 1));
            let remark = match pane {
                Pane::Console => self.draw_console(sight, buffer, &mut inside, &mut cursor),
                _ => self.draw_pane(sight, pane, buffer, inside),
            };
            let title = format!("{} {}", pane as usize + 1, pane.name());
            border(sight, buffer, area, &title, &remark, pane == self.wishes.focus);
        }
        self.draw_notes(sight, buffer, &areas, &reason);
        if self.mode == Mode::Command {
            let row = layout::bottom(&mut areas.message.clone(), 1);
            Clear.render(row, buffer);
            cursor = prompt(sight, ":", &self.command, buffer, row);
        }
        if let Mode::Reading(page) = self.mode {
            self.draw_page(sight, page, buffer, areas.body.union(areas.explanation).union(areas.message));
        }
        text::put_spans(buffer, areas.keys, 0, &help::key_line(self.keys(session), areas.keys.width.into(), theme));
        theme.finish(buffer);
        text::settle_widths(buffer);
        self.areas = areas;
        cursor
    }

    fn draw_pane(&mut self, sight: Sight, pane: Pane, buffer: &mut Buffer, area: Rect) -> String {
        let list = &mut self.lists[pane as usize];
        let (remark, link) = match pane {
            Pane::Microcode => self.source.draw(sight, list, buffer, area),
            Pane::Registers => registers::draw(sight, list, buffer, area),
            Pane::Stack => stack::draw(sight, list, buffer, area),
            Pane::Lisp => lisp::draw(sight, list, buffer, area),
            Pane::Memory if self.wishes.is_bare => self.cells.draw(sight, list, buffer, area),
            Pane::Memory => (self.memory.draw(sight, self.wishes.focus == pane, buffer, area), None),
            Pane::Console | Pane::Output => (self.output.draw(self.log.trim_end(), text::fold, buffer, area), None),
            Pane::Datapath => {
                Datapath::new(sight.scene).render(area, buffer);
                (String::new(), None)
            }
        };
        if pane == self.wishes.focus {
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
        match self.console.draw(content.strip_suffix('\n').unwrap_or(content), text::wrap, buffer, *area) {
            _ if !ahead.trim().is_empty() => format!("not yet read: {}", text::cut(ahead.trim(), 200)),
            remark if !remark.is_empty() => remark,
            _ if self.mode != Mode::Typing && sight.session.status() == Status::Waiting => "press i to type".into(),
            remark => remark,
        }
    }

    /// Keys and their names, the most wanted first, with commas between.
    fn keys(&self, session: &Session) -> &'static str {
        match (self.mode, session.status(), self.wishes.layout) {
            (Mode::Command, ..) => "↑↓ history,Tab complete,Enter run,Esc cancel",
            (Mode::Typing, ..) => "↑↓ history,Enter send,Ctrl-C stop,Esc back to the keys",
            (Mode::Reading(Page::Help), ..) => "↑↓ scroll,g legend,Esc close",
            (Mode::Reading(Page::Legend), ..) => "↑↓ scroll,? help,Esc close",
            (_, Status::Running | Status::Waiting, _) => "Ctrl-C stop,i type,1-8 pane,: command,? help,q quit",
            _ if self.slow.is_on() => "a stop,+ faster,- slower,e explain,L layout,t break,: command,? help,q quit",
            (.., Layout::Source) => {
                "f form,p over,x out,F back,c continue,L layout,u up,d down,t break,a auto,i type,r reverse,\
                 g legend,: command,? help,q quit"
            }
            (.., Layout::Datapath) => {
                "s step,b back,e explain,a auto,L layout,n next,g legend,c continue,o finish,t break,r reverse,\
                 : command,? help,q quit"
            }
            _ if self.wishes.is_bare => {
                "s step,b back,c continue,e explain,L layout,g legend,n next,a auto,t break,o finish,r reverse,\
                 i type,z zoom,: command,? help,q quit"
            }
            _ => {
                "s step,b back,c continue,e explain,L layout,g legend,f form,n next,a auto,t break,o finish,\
                 r reverse,i type,z zoom,: command,? help,q quit"
            }
        }
    }
}

/// The pane that has the keys has a heavy border, as well as a coloured one.
pub(crate) fn border(sight: Sight, buffer: &mut Buffer, area: Rect, title: &str, remark: &str, has_focus: bool) {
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
