//! What each key and click does.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use elis_debugger::{Session, Status};
use ratatui::layout::{Margin, Position};

use crate::complete;
use crate::help::MOTIONS;
use crate::layout::Pane;
use crate::list::Link;
use crate::panes::memory::Memory;
use crate::panes::microcode::GUTTER;
use crate::screen::{Mode, Screen};
use crate::theme::Role;

const WHEEL_ROWS: isize = 3;

impl Screen {
    /// A selection takes effect when the screen is next drawn, so draw between events.
    pub fn handle(&mut self, session: &mut Session, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                self.message.0.clear();
                self.key(session, *key);
            }
            Event::Mouse(mouse) => self.mouse(session, *mouse),
            Event::Paste(text) => self.paste(session, &text.replace("\r\n", "\n").replace('\r', "\n")),
            _ => {}
        }
    }

    fn key(&mut self, session: &mut Session, key: KeyEvent) {
        let control = key.modifiers == KeyModifiers::CONTROL;
        match (self.mode, key.code) {
            (_, KeyCode::Char('c')) if control => {
                session.pause();
                self.command.clear();
                self.typing.clear();
                self.mode = Mode::Keys;
            }
            (_, KeyCode::Char('j')) if control => self.key(session, KeyCode::Enter.into()),
            // A terminal sends Esc and a quick next key just as it sends that key with Alt.
            (_, code) if key.modifiers == KeyModifiers::ALT => {
                self.key(session, KeyCode::Esc.into());
                self.key(session, code.into());
            }
            (Mode::Keys, _) if control => {}
            (Mode::Keys, code) => self.plain_key(session, code),
            (Mode::Help, code) => match self.distance(code) {
                Some(distance) => self.help.scroll(distance),
                None => self.mode = Mode::Keys,
            },
            (Mode::Typing, KeyCode::Esc) => self.mode = Mode::Keys,
            (Mode::Typing, KeyCode::Char('d')) if control && self.typing.is_empty() => self.mode = Mode::Keys,
            (Mode::Typing, KeyCode::Enter) => self.send_line(session),
            (Mode::Typing, KeyCode::PageUp | KeyCode::PageDown) => self.plain_key(session, key.code),
            (Mode::Typing, _) => self.typing.edit(key),
            (Mode::Command, KeyCode::Backspace) if self.command.is_empty() => self.mode = Mode::Keys,
            (Mode::Command, KeyCode::Esc) => {
                self.command.clear();
                self.mode = Mode::Keys;
            }
            (Mode::Command, KeyCode::Enter) => {
                let line = self.command.enter();
                self.log += &format!(": {line}\n");
                self.mode = Mode::Keys;
                self.execute(session, &line);
            }
            (Mode::Command, KeyCode::Tab) => self.complete(session),
            (Mode::Command, _) => self.command.edit(key),
        }
    }

    fn plain_key(&mut self, session: &mut Session, code: KeyCode) {
        if let Some((_, command, _)) = MOTIONS.iter().find(|(key, ..)| code == KeyCode::Char(*key)) {
            return self.execute(session, command);
        }
        if let Some(distance) = self.distance(code) {
            return match self.focus {
                Pane::Console | Pane::Output => self.scroll(self.focus, distance),
                Pane::Memory => self.memory.steer(0, distance.signum() as i32),
                pane => self.lists[pane as usize].select_by(distance),
            };
        }
        match code {
            KeyCode::Char('q') => self.execute(session, "quit"),
            KeyCode::Char(':') => self.mode = Mode::Command,
            KeyCode::Char('?') | KeyCode::F(1) => self.mode = Mode::Help,
            KeyCode::Char('i') => (self.mode, self.focus) = (Mode::Typing, Pane::Console),
            KeyCode::Char('z') => self.zoomed = !self.zoomed,
            KeyCode::Char('t') => self.toggle_breakpoint(session),
            KeyCode::Char('v') => {
                self.memory.turn();
                self.focus = Pane::Memory;
            }
            KeyCode::Char(digit @ '1'..='8') => self.focus = Pane::ALL[digit as usize - '1' as usize],
            KeyCode::Left | KeyCode::Char('h') if self.focus == Pane::Memory => self.memory.steer(-1, 0),
            KeyCode::Right | KeyCode::Char('l') if self.focus == Pane::Memory => self.memory.steer(1, 0),
            KeyCode::Tab => self.focus = self.focus.after(1),
            KeyCode::BackTab => self.focus = self.focus.after(Pane::ALL.len() - 1),
            KeyCode::Enter => self.open(),
            KeyCode::Backspace => self.memory.back(),
            KeyCode::Esc => {
                self.follow();
                self.memory = Memory::default();
            }
            _ => {}
        }
    }

    /// How many rows down a key goes.
    fn distance(&self, code: KeyCode) -> Option<isize> {
        let pane = self.layout.panes.iter().find(|(pane, _)| *pane == self.focus && self.mode != Mode::Help);
        let page = pane.map_or(self.layout.body, |(_, area)| *area).height.saturating_sub(3).max(1) as isize;
        Some(match code {
            KeyCode::Up | KeyCode::Char('k') => -1,
            KeyCode::Down | KeyCode::Char('j') => 1,
            KeyCode::PageUp => -page,
            KeyCode::PageDown => page,
            KeyCode::Home => isize::MIN,
            KeyCode::End => isize::MAX,
            _ => return None,
        })
    }

    fn scroll(&mut self, pane: Pane, distance: isize) {
        match pane {
            _ if self.mode == Mode::Help => self.help.scroll(distance),
            Pane::Console => self.console.scroll(distance),
            Pane::Output => self.output.scroll(distance),
            Pane::Memory => self.memory.steer(0, distance.signum() as i32),
            _ => self.lists[pane as usize].scroll(distance),
        }
    }

    fn open(&mut self) {
        match (self.focus, self.link) {
            (Pane::Console, _) => self.mode = Mode::Typing,
            (Pane::Memory, _) => self.memory.follow(),
            (Pane::Microcode, Some(Link::Code(word))) => self.source.opened = Some(word),
            (_, Some(Link::Code(word))) => {
                self.follow();
                (self.source.visiting, self.focus) = (Some(word), Pane::Microcode);
            }
            (_, Some(Link::Data(word))) => {
                self.memory.show(word);
                self.focus = Pane::Memory;
            }
            (_, None) => {}
        }
    }

    fn toggle_breakpoint(&mut self, session: &mut Session) {
        let word = match self.link {
            Some(Link::Code(word)) => word,
            _ if self.focus == Pane::Microcode && self.lists[Pane::Microcode as usize].selected().is_some() => {
                return self.message = ("that line has no microinstruction".into(), Role::Error);
            }
            _ => self.source.visiting.unwrap_or(session.machine().address()),
        };
        self.report(session.toggle_breakpoint(word));
    }

    fn complete(&mut self, session: &Session) {
        let microcode = session.microcode();
        let files = microcode.files().iter().map(|file| format!("{}:", file.name()));
        let candidates = complete::candidates(self.command.before(), microcode.symbols(), files);
        self.command.complete(&candidates);
        if candidates.len() > 1 {
            self.message = (candidates.join("  "), Role::Plain);
        }
    }

    /// Gives the machine the line that has been typed, and lets it run.
    fn send_line(&mut self, session: &mut Session) {
        session.type_in(&(self.typing.enter() + "\n"));
        self.console.scroll(isize::MAX);
        if session.status() == Status::Stopped {
            self.execute(session, "continue");
        }
    }

    /// Pasted text is never taken for keys.
    fn paste(&mut self, session: &mut Session, text: &str) {
        match self.mode {
            Mode::Command => self.command.insert(&text.trim_end().replace('\n', " ")),
            Mode::Typing => {
                for line in text.split_inclusive('\n') {
                    self.typing.insert(line.trim_end_matches('\n'));
                    if line.ends_with('\n') {
                        self.send_line(session);
                    }
                }
            }
            Mode::Keys | Mode::Help => self.message = ("to paste, press : or i first".into(), Role::Plain),
        }
    }

    fn mouse(&mut self, session: &mut Session, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let under = self.layout.tabs.iter().chain(&self.layout.panes).find(|(_, area)| area.contains(at));
        let Some(&(pane, area)) = under else { return };
        match mouse.kind {
            MouseEventKind::ScrollUp => self.scroll(pane, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.scroll(pane, WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) => {
                let was_covered = self.mode == Mode::Help;
                let had_focus = std::mem::replace(&mut self.focus, pane) == pane;
                let inside = area.inner(Margin::new(1, 1));
                self.mode = Mode::Keys;
                self.message.0.clear();
                if was_covered || !inside.contains(at) {
                    return;
                }
                let again = match pane {
                    Pane::Memory => return self.memory.click(at),
                    Pane::Console => true,
                    _ => self.lists[pane as usize].click(at.y - inside.y),
                };
                match pane {
                    _ if !(again && had_focus) => {}
                    Pane::Microcode if usize::from(at.x - inside.x) < GUTTER => self.toggle_breakpoint(session),
                    _ => self.open(),
                }
            }
            _ => {}
        }
    }
}
