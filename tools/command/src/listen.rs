//! Joins the line editor to the listener. The machine pauses when it wants a line, so its memory can be read for the
//! names that Tab completes.

use std::collections::VecDeque;
use std::io;

use elis_assembler::Microcode;
use elis_editor::{Editor, Typed};
use elis_emulator::{Channel, Machine};
use elis_host::{Console, Terminal};
use elis_inspect::Layout;

pub struct Keyboard<'a> {
    layout: Layout<'a>,
    /// It is opened when the first line is wanted.
    editor: Option<Editor>,
    /// The lines of the last entry that the machine has yet to ask for. They are on the screen already.
    lines: VecDeque<String>,
    pub is_form_wanted: bool,
}

impl<'a> Keyboard<'a> {
    pub fn new(microcode: &'a Microcode) -> Keyboard<'a> {
        Keyboard {
            layout: Layout::new(microcode.symbols()),
            editor: None,
            lines: VecDeque::new(),
            is_form_wanted: false,
        }
    }

    pub fn is_gone(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::is_gone)
    }

    /// Gives the console the line that the machine waits for.
    pub fn answer(&mut self, machine: &Machine, console: &mut Terminal) -> io::Result<()> {
        let editor = match &mut self.editor {
            Some(editor) => editor,
            unopened => match Editor::open(&console.interrupt_flag()) {
                Ok(editor) => unopened.insert(editor),
                Err(typed) => {
                    console.pause_for_input(false);
                    typed.into_iter().for_each(|typed| pass_on(typed, console));
                    return Ok(());
                }
            },
        };
        if console.take_was_interrupted() {
            self.lines.clear();
            editor.discard_keys();
        }
        let (prompt, is_form) = (console.take_last_line(), std::mem::take(&mut self.is_form_wanted));
        match self.lines.front() {
            Some(_) if prompt.is_empty() => {}
            Some(_) if is_form => editor.erase_prompt(),
            Some(line) => console.write(Channel::OUTPUT, line)?,
            None => {
                let names = || self.layout.view(machine).vocabulary();
                match if is_form { editor.read_form(&prompt, names()) } else { editor.read_line(&prompt) } {
                    Typed::Text(text) => self.lines.extend(text.split_inclusive('\n').map(String::from)),
                    other => pass_on(other, console),
                }
            }
        }
        self.lines.pop_front().inspect(|line| console.supply(line));
        Ok(())
    }
}

fn pass_on(typed: Typed, console: &mut Terminal) {
    match typed {
        Typed::Text(text) => console.supply(&text),
        Typed::End => console.supply_end(),
        Typed::Interrupt => console.interrupt_flag().store(true, std::sync::atomic::Ordering::Relaxed),
    }
}
