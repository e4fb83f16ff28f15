//! An entry that is edited on a thread of its own, while the machine runs on.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use elis_host::Overhead;

use crate::editor::{Editor, GLANCE, Typed};
use crate::keys::MOMENT;

pub struct Editing {
    thread: JoinHandle<(Editor, Option<Typed>)>,
    is_gone: Arc<AtomicBool>,
}

impl Editor {
    /// Starts [`Editor::read_form`] if there are `names`, and else [`Editor::read_line`]. Ctrl-C in a plain line or an
    /// empty form sets the interrupt flag at once.
    pub fn begin(self, prompt: String, names: Option<Vec<String>>, overhead: Overhead) -> io::Result<Editing> {
        let (is_gone, unstarted) = (Arc::clone(&self.is_gone), overhead.clone());
        let mut editor = self.heeding(&overhead.recall_flag(), MOMENT);
        let thread = thread::Builder::new().spawn(move || {
            let typed = catch_unwind(AssertUnwindSafe(|| editor.read_below(&prompt, names, &overhead)));
            let interrupt = Arc::clone(&editor.interrupt);
            if matches!(typed, Ok(Some(Typed::Interrupt))) {
                interrupt.store(true, Ordering::SeqCst);
            }
            overhead.end(&std::mem::take(&mut editor.draft.get().above).unfinished);
            let typed = typed.unwrap_or_else(|panic| resume_unwind(panic));
            (editor.heeding(&interrupt, GLANCE), typed.filter(|typed| *typed != Typed::Interrupt))
        });
        Ok(Editing { thread: thread.inspect_err(|_| unstarted.end(""))?, is_gone })
    }
}

impl Editing {
    /// Waits for the end. Nothing was typed if the editor was recalled or interrupted; a form then keeps its text.
    pub fn finish(self) -> (Editor, Option<Typed>) {
        self.thread.join().unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Whether the terminal has hung up.
    pub fn is_gone(&self) -> bool {
        self.is_gone.load(Ordering::SeqCst)
    }
}
