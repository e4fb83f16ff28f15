//! What each key and click does.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use elis_debugger::{Session, Status};
use ratatui::layout::{Margin, Position};

use crate::complete;
use crate::help::MOTIONS;
use crate::layout::{Layout, Pane};
use crate::list::Link;
use crate::panes::lisp;
use crate::panes::memory::Memory;
use crate::panes::microcode::gutter;
use crate::screen::{Mode, NO_LISP, Page, Screen};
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
                self.slow.stop();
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
            (Mode::Reading(Page::Help), KeyCode::Char('g')) => self.read(Page::Legend),
            (Mode::Reading(Page::Legend), KeyCode::Char('?')) => self.read(Page::Help),
            (Mode::Reading(_), code) => match self.distance(code) {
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
            return match self.wishes.focus {
                Pane::Console | Pane::Output => self.scroll(self.wishes.focus, distance),
                Pane::Memory if !self.wishes.is_bare => self.memory.steer(0, distance.signum() as i32),
                pane => self.lists[pane as usize].select_by(distance),
            };
        }
        match code {
            KeyCode::Char('q') => self.execute(session, "quit"),
            KeyCode::Char(':') => {
                self.slow.stop();
                self.mode = Mode::Command;
            }
            KeyCode::Char('?') | KeyCode::F(1) => self.read(Page::Help),
            KeyCode::Char('g') => self.read(Page::Legend),
            KeyCode::Char('e') => self.wishes.explaining = !self.wishes.explaining,
            KeyCode::Char('L') => self.execute(session, "layout"),
            KeyCode::Char('a') if self.slow.is_on() => {
                session.pause();
                self.slow.stop();
            }
            KeyCode::Char('a') => self.step_slowly(session),
            KeyCode::Char(sign @ ('+' | '=' | '-')) => {
                self.slow.hasten(if sign == '-' { -1 } else { 1 });
                if !self.slow.is_on() {
                    self.message = (format!("a runs {}", self.slow.pace(self.slow_step().1)), Role::Plain);
                }
            }
            KeyCode::Char('i') => (self.mode, self.wishes.focus) = (Mode::Typing, Pane::Console),
            KeyCode::Char('z') => self.wishes.zoomed = !self.wishes.zoomed,
            KeyCode::Char('t') => self.toggle_breakpoint(session),
            KeyCode::Char('v') => {
                self.memory.turn();
                self.wishes.focus = Pane::Memory;
            }
            KeyCode::Char('5') if self.wishes.is_bare => self.message = (NO_LISP.into(), Role::Plain),
            KeyCode::Char(digit @ '1'..='8') => self.wishes.focus = Pane::ALL[digit as usize - '1' as usize],
            KeyCode::Left | KeyCode::Char('h') if self.wishes.focus == Pane::Memory => self.memory.steer(-1, 0),
            KeyCode::Right | KeyCode::Char('l') if self.wishes.focus == Pane::Memory => self.memory.steer(1, 0),
            KeyCode::Tab => self.wishes.focus = self.pane_after(1),
            KeyCode::BackTab => self.wishes.focus = self.pane_after(-1),
            KeyCode::Enter => self.open(),
            KeyCode::Backspace => self.memory.back(),
            KeyCode::Esc => {
                self.follow();
                self.memory = Memory::default();
                if self.wishes.layout != Layout::All && !self.wishes.zoomed {
                    self.wishes.focus = self.wishes.layout.home();
                }
            }
            _ => {}
        }
    }

    fn read(&mut self, page: Page) {
        self.mode = Mode::Reading(page);
        self.help.scroll(isize::MIN);
    }

    fn is_reading(&self) -> bool {
        matches!(self.mode, Mode::Reading(_))
    }

    /// The panes come round in the order of their keys. A layout of a few keeps to its own.
    fn pane_after(&self, steps: isize) -> Pane {
        let has_all = self.wishes.layout == Layout::All || !self.areas.tabs.is_empty();
        let panes: Vec<Pane> = self.wishes.panes().filter(|&pane| has_all || self.areas.of(pane).is_some()).collect();
        let here = panes.iter().position(|&pane| pane == self.wishes.focus);
        here.map_or(self.wishes.focus, |here| panes[(here as isize + steps).rem_euclid(panes.len() as isize) as usize])
    }

    /// How many rows down a key goes.
    fn distance(&self, code: KeyCode) -> Option<isize> {
        let pane = self.areas.of(self.wishes.focus).filter(|_| !self.is_reading());
        let page = pane.unwrap_or(self.areas.body).height.saturating_sub(3).max(1) as isize;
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
            _ if self.is_reading() => self.help.scroll(distance),
            Pane::Console => self.console.scroll(distance),
            Pane::Output => self.output.scroll(distance),
            Pane::Memory if !self.wishes.is_bare => self.memory.steer(0, distance.signum() as i32),
            _ => self.lists[pane as usize].scroll(distance),
        }
    }

    fn open(&mut self) {
        match (self.wishes.focus, self.link) {
            (Pane::Console, _) => self.mode = Mode::Typing,
            (Pane::Memory, _) => self.memory.follow(),
            (Pane::Microcode, Some(Link::Code(word))) => self.source.opened = Some(word),
            (_, Some(Link::Code(word))) => {
                self.follow();
                (self.source.visiting, self.wishes.focus) = (Some(word), Pane::Microcode);
            }
            (_, Some(Link::Data(word))) => {
                self.memory.show(word);
                self.cells.visiting = Some(word.datum());
                self.lists[Pane::Memory as usize].follow();
                self.wishes.focus = Pane::Memory;
            }
            (_, None | Some(Link::Line(_))) => {}
        }
    }

    fn toggle_breakpoint(&mut self, session: &mut Session) {
        let listing = lisp::listing(session).filter(|_| self.wishes.focus == Pane::Lisp);
        if let Some(listing) = listing {
            let line = if let Some(Link::Line(line)) = self.link { line } else { listing.line };
            return self.report(session.toggle_line(&listing.file, line));
        }
        let word = match self.link {
            Some(Link::Code(word)) => word,
            _ if self.wishes.focus == Pane::Microcode && self.lists[Pane::Microcode as usize].selected().is_some() => {
                return self.message = ("that line has no microinstruction".into(), Role::Error);
            }
            _ => self.source.visiting.unwrap_or(session.machine().address()),
        };
        self.report(session.toggle_breakpoint(word));
    }

    fn complete(&mut self, session: &Session) {
        let microcode = session.microcode();
        let files = microcode.files().iter().map(|file| file.name().to_owned()).chain(session.program_files());
        let files = files.map(|name| name + ":");
        let candidates = complete::candidates(self.command.before(), session, files);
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
            Mode::Keys | Mode::Reading(_) => self.message = ("to paste, press : or i first".into(), Role::Plain),
        }
    }

    fn mouse(&mut self, session: &mut Session, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let under = self.areas.tabs.iter().chain(&self.areas.panes).find(|(_, area)| area.contains(at));
        let Some(&(pane, area)) = under else { return };
        match mouse.kind {
            MouseEventKind::ScrollUp => self.scroll(pane, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.scroll(pane, WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) => {
                let was_covered = self.is_reading();
                let had_focus = std::mem::replace(&mut self.wishes.focus, pane) == pane;
                let inside = area.inner(Margin::new(1, 1));
                self.mode = Mode::Keys;
                self.message.0.clear();
                if was_covered || !inside.contains(at) {
                    return;
                }
                let again = match pane {
                    Pane::Memory if !self.wishes.is_bare => return self.memory.click(at),
                    Pane::Console => true,
                    _ => self.lists[pane as usize].click(at.y - inside.y),
                };
                match pane {
                    _ if !(again && had_focus) => {}
                    Pane::Microcode if usize::from(at.x - inside.x) < gutter(inside.width) => {
                        self.toggle_breakpoint(session)
                    }
                    Pane::Lisp if usize::from(at.x - inside.x) < lisp::GUTTER => self.toggle_breakpoint(session),
                    _ => self.open(),
                }
            }
            _ => {}
        }
    }
}
