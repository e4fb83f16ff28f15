//! Runs the real binary on a pseudo-terminal, and reads its screen as a user would.
//!
//! ```ignore
//! let mut terminal = Terminal::start(Elis::new().arg("debug").command(), 120, 40);
//! terminal.wait_for("microcode").press("q");
//! assert!(terminal.finish().success());
//! ```

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};
use tempfile::TempDir;

const WHERE_IS_THE_CURSOR: [u8; 4] = *b"\x1b[6n";
/// Measures nothing: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

/// The terminal is not the child's controlling one, so it sends no signals; [`Terminal::signal`] does.
pub struct Terminal {
    child: Child,
    /// The user's end, until it is hung up.
    keyboard: Option<File>,
    /// The program's end, kept to look at its modes.
    line: File,
    parser: vt100::Parser,
    /// Keys that the terminal has had no room for yet.
    unsent: Vec<u8>,
    /// The last few bytes of output.
    tail: [u8; 4],
    is_mute: bool,
    _home: TempDir,
}

impl Terminal {
    pub fn start(mut command: Command, columns: u16, rows: u16) -> Terminal {
        let keyboard = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).expect("a pseudo-terminal");
        fcntl_setfd(&keyboard, FdFlags::CLOEXEC).and(grantpt(&keyboard)).and(unlockpt(&keyboard)).unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let line = File::from(rustix::fs::open(name, flags, Mode::empty()).unwrap());
        tcsetwinsize(&line, Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let end = || line.try_clone().unwrap();
        command.stdin(end()).stdout(end()).stderr(end());
        rustix::fs::fcntl_setfl(&keyboard, OFlags::NONBLOCK).unwrap();
        // Unless the test says otherwise, the user has a colour terminal, no history and no init file.
        let home = TempDir::new().expect("a temporary folder");
        let (history, init) = (home.path().join("history"), home.path().join("init.tao"));
        let usual = [("TERM", "xterm-256color".into()), ("NO_COLOR", "".into())];
        for (name, value) in usual.into_iter().chain([("ELIS_HISTORY", history), ("ELIS_INIT", init)]) {
            if command.get_envs().all(|(given, _)| given != name) {
                command.env(name, value);
            }
        }
        // Crossterm asks the controlling terminal for its size first, and that would be the developer's.
        let child = in_own_session(&command).stdin(end()).stdout(end()).stderr(end()).spawn();
        let child = child.or_else(|_| command.spawn()).expect("elis starts");
        let [rows, columns] = [rows, columns].map(|size| size.try_into().expect("a screen has a size"));
        let (keyboard, parser) = (Some(keyboard.into()), vt100::Parser::new(rows, columns, 0));
        Terminal { child, keyboard, line, parser, unsent: Vec::new(), tail: [0; 4], is_mute: false, _home: home }
    }

    /// Makes it a terminal that never says where its cursor is.
    pub fn mute(&mut self) -> &mut Terminal {
        self.is_mute = true;
        self
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.unsent.extend(keys.bytes());
        let sent = self.keyboard.as_ref().and_then(|mut end| end.write(&self.unsent).ok());
        self.unsent.drain(..sent.unwrap_or(0));
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// Reads until the screen shows the text.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(text, |screen| screen.contents().contains(text))
    }

    /// Reads until the screen passes the test.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, test: impl Fn(&vt100::Screen) -> bool) -> &mut Terminal {
        let start = Instant::now();
        while !test(self.screen()) {
            assert!(start.elapsed() < PATIENCE, "{what:?} never appeared on:\n{}", self.screen().contents());
            self.read();
        }
        self
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Terminal {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        self
    }

    /// Takes the terminal away, as closing its window does, but with no SIGHUP.
    pub fn hang_up(&mut self) -> &mut Terminal {
        self.keyboard = None;
        self
    }

    /// Waits for the program to end, and reads all that it wrote.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        let start = Instant::now();
        loop {
            let status = self.child.try_wait().unwrap();
            if let (false, Some(status)) = (self.read(), status) {
                return status;
            }
            assert!(start.elapsed() < PATIENCE, "it never ended:\n{}", self.screen().contents());
        }
    }

    /// Whether the terminal is as a shell would want it.
    pub fn is_given_back(&self) -> bool {
        let cooked = tcgetattr(&self.line).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO);
        let screen = self.screen();
        let mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
        cooked && !(mouse || screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
    }

    /// Waits a moment for output, and says whether any came.
    fn read(&mut self) -> bool {
        self.press("");
        let moment = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };
        let mut sources: Vec<PollFd> = self.keyboard.iter().map(|end| PollFd::new(end, PollFlags::IN)).collect();
        let (Ok(1), Some(mut end)) = (poll(&mut sources, Some(&moment)), self.keyboard.as_ref()) else { return false };
        let mut bytes = [0; 1 << 14];
        let count = end.read(&mut bytes).unwrap_or(0);
        for &byte in &bytes[..count] {
            self.parser.process(&[byte]);
            self.tail = [self.tail[1], self.tail[2], self.tail[3], byte];
            if self.tail == WHERE_IS_THE_CURSOR && !self.is_mute {
                let (row, column) = self.screen().cursor_position();
                self.press(&format!("\x1b[{};{}R", row + 1, column + 1));
            }
        }
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// The same command under `setsid`, which becomes it. Not every system has that.
fn in_own_session(command: &Command) -> Command {
    let mut detached = Command::new("setsid");
    detached.arg(command.get_program()).args(command.get_args());
    detached.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => detached.env(name, value),
            None => detached.env_remove(name),
        };
    }
    detached
}
