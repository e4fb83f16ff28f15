//! Joins the line editor to the listener. The machine pauses when it wants a line, so its memory can be read for the
//! names that Tab completes. If it only listens for the line, it then runs on while that is edited.

use std::collections::VecDeque;
use std::io;

use elis_assembler::Microcode;
use elis_editor::{Editing, Editor, Typed};
use elis_emulator::{Channel, Machine};
use elis_host::{Console, Terminal};
use elis_inspect::Layout;

const RUB_OUT_LINE: &str = "\r\x1b[K";

pub struct Keyboard<'a> {
    layout: Layout<'a>,
    state: State,
    /// The lines of the last entry that the machine has yet to ask for. They are on the screen already.
    lines: VecDeque<String>,
    /// The listener's prompt, until the form that it asks for has been typed.
    form_prompt: Option<String>,
    /// An entry has been begun at that prompt, so an interrupt leaves the prompt behind.
    is_begun: bool,
}

enum State {
    /// The editor is opened when the first line is wanted.
    Unopened,
    Ready(Box<Editor>),
    Editing(Editing),
    /// The terminal cannot have an editor.
    Plain,
}

impl<'a> Keyboard<'a> {
    pub fn new(microcode: &'a Microcode) -> Keyboard<'a> {
        let layout = Layout::new(microcode.symbols());
        Keyboard { layout, state: State::Unopened, lines: VecDeque::new(), form_prompt: None, is_begun: false }
    }

    pub fn is_gone(&self) -> bool {
        match &self.state {
            State::Ready(editor) => editor.is_gone(),
            State::Editing(editing) => editing.is_gone(),
            State::Unopened | State::Plain => false,
        }
    }

    /// Notes that the listener has prompted for a form. It may have given up an earlier wait to do so.
    pub fn want_form(&mut self, console: &mut Terminal) {
        self.collect(console);
        let clearing = if matches!(self.state, State::Ready(_)) { RUB_OUT_LINE } else { "\n" };
        (self.form_prompt, self.is_begun) = (Some(console.mark_prompt(clearing)), false);
    }

    /// Gives the console the line that the machine waits for, or starts to edit the one that it listens for.
    pub fn answer(&mut self, machine: &Machine, console: &mut Terminal) -> io::Result<()> {
        if !self.collect(console) {
            console.flush().ok();
            match std::mem::replace(&mut self.state, State::Plain) {
                State::Ready(editor) => self.ask(*editor, machine, console)?,
                _ => match Editor::open(&console.interrupt_flag()) {
                    Ok(editor) => self.ask(editor, machine, console)?,
                    Err(typed) => {
                        console.pause_for_input(false);
                        typed.into_iter().for_each(|typed| pass_on(typed, console));
                    }
                },
            }
        }
        self.lines.pop_front().inspect(|line| console.supply(line));
        Ok(())
    }

    fn ask(&mut self, mut editor: Editor, machine: &Machine, console: &mut Terminal) -> io::Result<()> {
        if console.take_was_interrupted() {
            self.lines.clear();
            self.form_prompt.take_if(|_| self.is_begun);
            editor.discard_keys();
        }
        let last_line = console.take_last_line();
        let (is_form, prompt) = (self.form_prompt.is_some(), self.form_prompt.take().unwrap_or(last_line.clone()));
        let is_shown = prompt == last_line && !prompt.is_empty();
        if !is_shown && !last_line.is_empty() {
            console.write(Channel::OUTPUT, "\n").and_then(|()| console.flush())?;
        }
        let names = || self.layout.view(machine).vocabulary();
        match self.lines.front() {
            Some(_) if !is_shown => {}
            Some(_) if is_form => editor.erase_prompt(),
            Some(line) => console.write(Channel::OUTPUT, line)?,
            None if console.is_listening() => {
                (self.form_prompt, self.is_begun) = (is_form.then(|| prompt.clone()), true);
                self.state = State::Editing(editor.begin(prompt, is_form.then(names), console.lend())?);
                return Ok(());
            }
            None => {
                let typed = if is_form { editor.read_form(&prompt, names()) } else { editor.read_line(&prompt) };
                self.accept(typed, console);
            }
        }
        self.state = State::Ready(editor.into());
        Ok(())
    }

    /// Ends the editing that is under way, if any is, and says whether something had been entered.
    fn collect(&mut self, console: &mut Terminal) -> bool {
        console.reclaim();
        let typed;
        (self.state, typed) = match std::mem::replace(&mut self.state, State::Plain) {
            State::Editing(editing) => {
                let (editor, typed) = editing.finish();
                (State::Ready(editor.into()), typed)
            }
            other => (other, None),
        };
        typed.map(|typed| self.accept(typed, console)).is_some()
    }

    fn accept(&mut self, typed: Typed, console: &mut Terminal) {
        self.form_prompt = None;
        match typed {
            Typed::Text(text) => self.lines.extend(text.split_inclusive('\n').map(String::from)),
            other => pass_on(other, console),
        }
    }
}

fn pass_on(typed: Typed, console: &mut Terminal) {
    match typed {
        Typed::Text(text) => console.supply(&text),
        Typed::End => console.supply_end(),
        Typed::Interrupt => console.interrupt_flag().store(true, std::sync::atomic::Ordering::Relaxed),
    }
}
