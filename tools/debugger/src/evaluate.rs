//! Evaluating a user's text on a copy of the machine. The copy has the same memory, and is booted afresh on it; TAO
//! there reads the text, binds the frame's variables, and prints.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use elis_emulator::{Cycles, Fast, Machine, Stop, Word};
use elis_host::MemoryHost;
use elis_inspect::{Frame, View};

use crate::error::Error;

/// The function of TAO that the copy runs; see `tao/base/system/aside.tao`.
const ENTRY: &str = "%evaluate-aside";
const LIMIT: Cycles = Cycles(500_000_000);
const SLICE: Cycles = Cycles(1 << 22);
const MOST_OUTPUT: usize = 1 << 16;
const STATUS_FALSE: u32 = 2;

#[derive(Default)]
pub(crate) struct Evaluator {
    pub files: BTreeMap<String, Arc<[u8]>>,
    entry: OnceCell<Option<Word>>,
    /// The last copy and its engine. Using their memory again makes a condition several times cheaper.
    spare: RefCell<Option<(Machine, Fast)>>,
}

impl Evaluator {
    /// `files` are those that the image carries. The copy has no others.
    pub fn new(files: BTreeMap<String, Arc<[u8]>>) -> Evaluator {
        Evaluator { files, ..Evaluator::default() }
    }

    /// What the text prints, and its values.
    pub fn show(&self, view: &View<'_>, frame: Option<Frame>, text: &str) -> Result<String, Error> {
        self.run(view, frame, "show", text).map(|(_, output)| output)
    }

    pub fn test(&self, view: &View<'_>, frame: Option<Frame>, text: &str) -> Result<bool, Error> {
        self.run(view, frame, "test", text).map(|(is_true, _)| is_true)
    }

    /// The message of the fault that is the frame's one variable.
    pub fn message(&self, view: &View<'_>, frame: Frame) -> Result<String, Error> {
        self.run(view, Some(frame), "message", "").map(|(_, output)| output)
    }

    fn run(&self, view: &View<'_>, frame: Option<Frame>, verb: &str, text: &str) -> Result<(bool, String), Error> {
        if view.phase().is_some() {
            return Err(Error::new(
                "nothing can be evaluated while the collector runs; `form` goes on to the next form",
            ));
        }
        let lacking =
            || Error::new("nothing here can evaluate: the microcode is bare, or the image is the first release's");
        let entry = self.entry.get_or_init(|| view.system_symbol(ENTRY)).ok_or_else(lacking)?;
        let locals = frame.map_or(Vec::new(), |frame| view.locals(frame));
        let variables: Vec<Word> = locals.iter().flat_map(|local| [local.symbol, local.value]).collect();
        let (old, mut engine) =
            self.spare.take().map_or_else(|| (None, Fast::default()), |(it, fast)| (Some(it), fast));
        let mut copy = view.copy_calling(entry, &variables, old).ok_or_else(|| Error::new("the memory is full"))?;

        let language = if frame.is_some_and(|frame| view.is_prolog(frame)) { "prolog" } else { "lisp" };
        let mut host = MemoryHost::new().with_carried(self.files.clone()).with_arguments([verb, language, text]);
        let stop = loop {
            let end = (copy.cycles() + SLICE).min(LIMIT);
            match copy.run(&mut engine, &mut host, end) {
                Stop::Limit | Stop::Signal(_) if copy.cycles() < LIMIT && host.console.output().len() < MOST_OUTPUT => {
                }
                stop => break stop,
            }
        };
        let cycles = copy.cycles();
        self.spare.replace(Some((copy, engine)));
        let plain = |text: String| Vec::from_iter(text.trim_end().lines().map(elis_text::plain)).join("\n");
        match stop {
            Stop::Exit(status @ (0 | STATUS_FALSE)) => Ok((status == 0, plain(host.console.transcript()))),
            Stop::Exit(_) if !host.console.errors().is_empty() => {
                Err(Error::new(plain(host.console.errors()).trim_start_matches("error: ")))
            }
            Stop::Limit if cycles < LIMIT => Err(Error::new(format!("it printed more than {MOST_OUTPUT} bytes"))),
            Stop::Limit => Err(Error::new(format!("it did not end within {LIMIT} cycles"))),
            _ => Err(Error::new("the copy of the machine stopped before it gave a value")),
        }
    }
}
