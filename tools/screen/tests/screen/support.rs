//! A user at a screen that has no terminal.

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use elis_assembler::{SourceFile, assemble};
use elis_debugger::{Console, Session, Status};
use elis_emulator::{ControlStore, Cycles, Latency, Machine, Memory};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_screen::{Screen, Theme, text};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

/// Its cycles and addresses owe nothing to the real microcode.
const SMALL_PROGRAM: &str = "\
tag fixnum = 0
tag cons = 2
register value = r0
register list = r1
register cell = m0

macro fetch word
        read cell <- word
        value <- cell.car
end

; Makes a cell, and takes its car: 日本語.
routine reset diverges
        list <- 100
        list <- list as cons
        cell.car <- 7
        write cell at list                              ; the port is busy for three cycles
.again: call first
        goto .again

routine first (list) -> (value) spoils cell
        fetch list
        return
";

pub const RELATIONS: &str = "
(defrelation joined
  ((joined () *back *back))
  ((joined (*x . *front) *back (*x . *whole)) (joined *front *back *whole)))
(defun splits () (all (*front *back) (joined *front *back (a b c))))";

pub struct User {
    pub session: Session,
    pub screen: Screen,
    pub size: (u16, u16),
}

impl User {
    pub fn of_small_program() -> User {
        User::with_latency(3)
    }

    pub fn with_latency(cycles: u64) -> User {
        let microcode = assemble(vec![SourceFile::new("small.mic", SMALL_PROGRAM)]).unwrap();
        let store = microcode.words().iter().copied().collect::<ControlStore>();
        let mut machine = Machine::new(store, Memory::MIN_CELLS).unwrap();
        machine.set_latency(Latency::new(cycles).unwrap());
        User::new(Session::new(machine, microcode, Box::new(MemoryHost::new()), Console::Own))
    }

    /// As after `elis debug program.tao -e FORM`.
    pub fn debugging(program: &str, form: &str) -> User {
        let mut user = User::booted(program, &["load", "program.tao", "debug", form]);
        user.session.find_form();
        user.event(Event::FocusGained)
    }

    /// At reset, with a job for the top level.
    pub fn booted(program: &str, job: &[&str]) -> User {
        let image = Image::read(elis_roms::IMAGE).unwrap();
        let host = MemoryHost::new().with_file("program.tao", program).with_arguments(job.iter().copied());
        let machine = image.boot(Memory::MIN_CELLS).unwrap();
        User::new(Session::new(machine, image.microcode().clone(), Box::new(host), Console::Own))
    }

    fn new(session: Session) -> User {
        User {
            session: session.with_limit(Cycles(500_000_000)),
            screen: Screen::new(Theme::default()),
            size: (120, 40),
        }
    }

    pub fn event(mut self, event: Event) -> User {
        self.screen.handle(&mut self.session, &event);
        while self.session.status() == Status::Running {
            self.screen.advance(&mut self.session);
        }
        self
    }

    pub fn key(mut self, code: KeyCode) -> User {
        self.draw();
        self.event(Event::Key(code.into()))
    }

    pub fn press(self, keys: &str) -> User {
        keys.chars().fold(self, |user, key| match key {
            '\n' => user.key(KeyCode::Enter),
            '\t' => user.key(KeyCode::Tab),
            '\x1b' => user.key(KeyCode::Esc),
            _ => user.key(KeyCode::Char(key)),
        })
    }

    pub fn command(self, line: &str) -> User {
        self.press(":").event(Event::Paste(line.into())).press("\n")
    }

    /// Uses the mouse on the first place that shows this text.
    pub fn mouse(mut self, kind: MouseEventKind, on: &str) -> User {
        let shown = self.text();
        let find = |(row, line): (u16, &str)| Some((row, text::width(&line[..line.find(on)?]) as u16));
        let (row, column) = (0..).zip(shown.lines()).find_map(find).unwrap_or_else(|| panic!("no {on:?} in\n{shown}"));
        self.event(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    pub fn click(self, on: &str) -> User {
        self.mouse(MouseEventKind::Down(MouseButton::Left), on)
    }

    pub fn draw(&mut self) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        let cursor = self.screen.draw(&self.session, &mut buffer);
        assert!(cursor.is_none_or(|cursor| buffer.area.contains(cursor)));
        buffer
    }

    /// The screen as a terminal would show it, where a wide glyph hides the cell after it.
    pub fn text(&mut self) -> String {
        let mut shown = String::new();
        for row in self.draw().content.chunks(usize::from(self.size.0).max(1)) {
            let (mut line, mut column) = (String::new(), 0);
            while let Some(cell) = row.get(column) {
                line += cell.symbol();
                column += text::width(cell.symbol()).max(1);
            }
            shown += &format!("{}\n", line.trim_end());
        }
        shown
    }

    #[track_caller]
    pub fn sees(mut self, expected: &str) -> User {
        let shown = self.text();
        assert!(shown.contains(expected), "no {expected:?} in\n{shown}");
        self
    }

    #[track_caller]
    pub fn misses(mut self, unexpected: &str) -> User {
        let shown = self.text();
        assert!(!shown.contains(unexpected), "{unexpected:?} is in\n{shown}");
        self
    }
}
