//! The front end that a session's machine has. It is asked about each cycle once: replays never reach it.

use std::collections::{BTreeSet, HashMap, VecDeque};

use elis_emulator::{Answer, Channel, Cycles, DraftRequest, FrontEnd, OpenMode, Request, WaitRequest};

/// The most console text that is kept. Beyond it, the older half goes.
const TRANSCRIPT_BYTES: usize = 16 << 20;
/// The most writes whose cycles are kept; likewise.
const TRANSCRIPT_MARKS: usize = 1 << 21;

/// Whose console the machine has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Console {
    /// The session's: [`Session::console`](crate::Session::console) and [`Session::type_in`](crate::Session::type_in).
    Own,
    /// The host's, as in a script.
    Hosts,
}

/// What the machine did to a channel, as far as it must be undone when the future is dropped.
enum Use {
    Opened(OpenMode, Box<str>),
    Drafted(Box<str>),
    Read(char),
    /// Only to a draft.
    Wrote(Box<str>),
    Closed,
}

pub(crate) struct World {
    host: Box<dyn FrontEnd>,
    pub console: Console,
    /// The job, which a snapshot carries with it.
    pub arguments: Vec<String>,
    text: String,
    /// Cycles that added to `text`, each with the length that it had before.
    marks: Vec<(Cycles, usize)>,
    uses: Vec<(Cycles, Channel, Use)>,
    /// What each channel gives before the host is asked: what was typed, or read in a future that was dropped.
    unread: HashMap<Channel, VecDeque<char>>,
    /// The host's channels for files that were closed in such a future.
    reopened: HashMap<Channel, Channel>,
    drafts: BTreeSet<Channel>,
    /// Whether the host's Ctrl-C came while the machine waited for input.
    was_interrupted: bool,
    is_mid_line: bool,
    /// The cycle of an `idle` with a limit that is under way, and the ticks that it has slept.
    doze: Option<(Cycles, u32)>,
}

impl World {
    pub fn new(mut host: Box<dyn FrontEnd>, console: Console) -> World {
        let arguments = (0..).map_while(|number| match host.serve(Cycles(0), Request::Argument(number)) {
            Answer::Text(text) => Some(text),
            _ => None,
        });
        World {
            arguments: arguments.collect(),
            host,
            console,
            text: String::new(),
            marks: Vec::new(),
            uses: Vec::new(),
            unread: HashMap::new(),
            reopened: HashMap::new(),
            drafts: BTreeSet::new(),
            was_interrupted: false,
            is_mid_line: false,
            doze: None,
        }
    }

    /// The console's text once `now` cycles had run.
    pub fn transcript(&self, now: Cycles) -> &str {
        let later = self.marks.get(self.marks.partition_point(|&(cycle, _)| cycle < now));
        later.map_or(&self.text, |&(_, length)| &self.text[..length])
    }

    pub fn type_in(&mut self, text: &str) {
        self.unread.entry(Channel::INPUT).or_default().extend(text.chars());
    }

    pub fn typed_ahead(&self) -> String {
        self.unread.get(&Channel::INPUT).into_iter().flatten().collect()
    }

    /// Whether the host's Ctrl-C has been pressed. It is meant for the debugger, so the machine never hears it.
    pub fn heard_interrupt(&mut self, now: Cycles) -> bool {
        std::mem::take(&mut self.was_interrupted) | self.host.interrupt(now)
    }

    /// Whether the machine has paused in this cycle only so that the user can be heard, and needs no input to go on.
    pub fn is_dozing(&self, now: Cycles) -> bool {
        self.doze.is_some_and(|(cycle, _)| cycle == now)
    }

    /// Sleeps for one tick of an `idle` and pauses the machine, or ends the `idle`.
    fn doze(&mut self, now: Cycles, ticks: u32, has_input: bool) -> Answer {
        let passed = self.doze.take().filter(|&(cycle, _)| cycle == now).map_or(0, |(_, passed)| passed);
        if has_input || ticks != 0 && passed >= ticks {
            return Answer::Number(passed);
        }
        if ticks != 0 {
            self.host.serve_wait(now, WaitRequest::Idle { ticks: 1, wants_input: false });
            self.doze = Some((now, passed + 1));
        }
        Answer::NotReady
    }

    /// Writes the debugger's own lines to the host's output.
    pub fn say(&mut self, now: Cycles, lines: &str) -> Answer {
        let start = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
        self.host.serve(now, Request::Write(Channel::OUTPUT, &format!("{start}{lines}\n")))
    }

    pub fn warn(&mut self, text: &str) {
        self.host.serve(Cycles(0), Request::Write(Channel::ERROR, &format!("warning: {text}\n")));
    }

    /// Starts afresh for another machine, whose console shows `text`.
    pub fn restart(&mut self, arguments: Vec<String>, text: String) {
        (self.arguments, self.text) = (arguments, text);
        self.marks.clear();
        self.uses.clear();
        self.drafts.clear();
        self.doze = None;
    }

    /// Puts back the input that was read from cycle `now` on, opens again the files that were closed, and takes back
    /// what was written to drafts.
    pub fn forget_after(&mut self, now: Cycles) {
        self.text.truncate(self.transcript(now).len());
        self.marks.truncate(self.marks.partition_point(|&(cycle, _)| cycle < now));
        let dropped = self.uses.split_off(self.uses.partition_point(|&(cycle, ..)| cycle < now));
        let (mut closed, mut redrafted) = (Vec::new(), BTreeSet::new());
        for (_, channel, used) in dropped.into_iter().rev() {
            match used {
                Use::Read(_) if channel == Channel::INPUT && self.console == Console::Own => {}
                Use::Read(character) => self.unread.entry(channel).or_default().push_front(character),
                Use::Closed if !self.drafts.contains(&channel) => closed.push(channel),
                Use::Closed | Use::Wrote(_) | Use::Drafted(_) => _ = redrafted.insert(channel),
                Use::Opened(..) => {
                    self.ask(now, channel, Request::Close);
                    self.unread.remove(&channel);
                }
            }
        }
        closed.into_iter().for_each(|channel| self.reopen(now, channel));
        redrafted.into_iter().for_each(|channel| self.redraft(now, channel));
    }

    /// Abandons a draft and, unless it was opened in the future, begins it again with the text that it had by now.
    fn redraft(&mut self, now: Cycles, channel: Channel) {
        self.host.serve_draft(now, DraftRequest::Abandon(self.at_host(channel)));
        let mut uses = self.uses.iter().filter(|(_, other, _)| *other == channel).map(|(.., used)| used);
        let Some(Use::Drafted(path)) = uses.next() else { return };
        let Answer::Number(number) = self.host.serve_draft(now, DraftRequest::Open(path)) else { return };
        for used in uses {
            if let Use::Wrote(text) = used {
                self.host.serve(now, Request::Write(Channel(number), text));
            }
        }
        self.reopened.insert(channel, Channel(number));
    }

    /// Opens a file to be added to, or to be read on from where the machine has got to.
    fn reopen(&mut self, now: Cycles, channel: Channel) {
        let mut uses = self.uses.iter().filter(|(_, other, _)| *other == channel).map(|(.., used)| used);
        let Some(Use::Opened(mode, path)) = uses.next() else { return };
        let mode = if *mode == OpenMode::Replace { OpenMode::Append } else { *mode };
        let Answer::Number(number) = self.host.serve(now, Request::Open(mode, path)) else { return };
        for _ in uses.filter(|used| matches!(used, Use::Read(_))) {
            self.host.serve(now, Request::Read(Channel(number)));
        }
        self.unread.remove(&channel);
        self.reopened.insert(channel, Channel(number));
    }

    fn ask<'a>(&mut self, now: Cycles, channel: Channel, request: impl FnOnce(Channel) -> Request<'a>) -> Answer {
        self.host.serve(now, request(self.at_host(channel)))
    }

    fn at_host(&self, channel: Channel) -> Channel {
        self.reopened.get(&channel).copied().unwrap_or(channel)
    }

    fn read(&mut self, now: Cycles, channel: Channel) -> Answer {
        let is_typed = channel == Channel::INPUT && self.console == Console::Own;
        let answer = match self.unread.get_mut(&channel).and_then(VecDeque::pop_front) {
            Some(character) => Answer::Number(character.into()),
            None if is_typed => return Answer::NotReady,
            None => self.ask(now, channel, Request::Read),
        };
        if answer == Answer::Interrupted {
            self.was_interrupted = true;
            return Answer::NotReady;
        }
        if let Answer::Number(code) = answer
            && let Some(character) = char::from_u32(code)
        {
            self.uses.push((now, channel, Use::Read(character)));
            if is_typed {
                self.show(now, character.encode_utf8(&mut [0; 4]));
            }
        }
        answer
    }

    fn show(&mut self, now: Cycles, text: &str) {
        self.marks.push((now, self.text.len()));
        self.text.push_str(text);
        if self.text.len() > TRANSCRIPT_BYTES || self.marks.len() > TRANSCRIPT_MARKS {
            self.marks.drain(..self.marks.len() / 2);
            let cut = self.marks[0].1;
            self.text.drain(..cut);
            self.marks.iter_mut().for_each(|(_, length)| *length -= cut);
        }
    }
}

impl FrontEnd for World {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        match request {
            Request::Read(channel) => self.read(now, channel),
            Request::Write(Channel::OUTPUT | Channel::ERROR, text) => {
                let answer = if self.console == Console::Own { Answer::DONE } else { self.host.serve(now, request) };
                if answer == Answer::DONE && !text.is_empty() {
                    self.is_mid_line = !text.ends_with('\n');
                    self.show(now, text);
                }
                answer
            }
            Request::Write(channel, text) => {
                if self.drafts.contains(&channel) {
                    self.uses.push((now, channel, Use::Wrote(text.into())));
                }
                self.ask(now, channel, |channel| Request::Write(channel, text))
            }
            Request::Flush(channel) => self.ask(now, channel, Request::Flush),
            Request::Close(channel) => {
                self.uses.push((now, channel, Use::Closed));
                self.unread.remove(&channel);
                self.ask(now, channel, Request::Close)
            }
            Request::Open(mode, path) => {
                let answer = self.host.serve(now, request);
                if let Answer::Number(number) = answer {
                    self.uses.push((now, Channel(number), Use::Opened(mode, path.into())));
                }
                answer
            }
            Request::Argument(number) => {
                self.arguments.get(number as usize).cloned().map_or(Answer::Nothing, Answer::Text)
            }
            Request::Edit(_) if self.console == Console::Own => Answer::Failed("the debugger has the screen".into()),
            _ => self.host.serve(now, request),
        }
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        match request {
            DraftRequest::Open(path) => {
                let answer = self.host.serve_draft(now, request);
                if let Answer::Number(number) = answer {
                    self.uses.push((now, Channel(number), Use::Drafted(path.into())));
                    self.drafts.insert(Channel(number));
                }
                answer
            }
            DraftRequest::Abandon(channel) => {
                self.uses.push((now, channel, Use::Closed));
                self.host.serve_draft(now, DraftRequest::Abandon(self.at_host(channel)))
            }
            other => self.serve(now, other.plain()),
        }
    }

    fn serve_wait(&mut self, now: Cycles, request: WaitRequest) -> Answer {
        let has_line = self.unread.get(&Channel::INPUT).is_some_and(|unread| unread.contains(&'\n'));
        match request {
            WaitRequest::Listen if has_line || self.console == Console::Own => Answer::Number(has_line.into()),
            WaitRequest::Idle { ticks, wants_input } if wants_input && has_line || self.console == Console::Own => {
                self.doze(now, ticks, wants_input && has_line)
            }
            _ => match self.host.serve_wait(now, request) {
                Answer::Number(WaitRequest::INTERRUPTED..) => {
                    self.was_interrupted = true;
                    Answer::NotReady
                }
                answer => answer,
            },
        }
    }

    fn interrupt(&mut self, _: Cycles) -> bool {
        false
    }
}
