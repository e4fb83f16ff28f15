//! Shows a machine's words as Lisp, without running it.
//!
//! A [`Layout`] is what some microcode's symbol table says of tags, blocks and frames. A [`View`] applies it to one
//! machine: it prints words, and walks the frames on the stack. It trusts nothing that it reads, so it may look at any
//! cycle, even the middle of a collection: data that is circular, huge or half built is cut short or shown raw.
//!
//! | to see | ask | as lines of text |
//! |---|---|---|
//! | a word | `print(word, limit)`, `tag_name`, `target`, `find_symbol`, `symbol_value` | |
//! | the calls | `frames()`, `frame_name(frame)`, `call(frame) -> Call` | `backtrace_lines(limit)` |
//! | either in Prolog, where it is that | `is_prolog(frame)`, `print_in(frame, word, limit)`, `call_text(frame)` | |
//! | the running form | `source(frame, width) -> Option<Source>`, `form() -> Option<String>` | |
//! | the program's text | `is_programs`, `origin`, `chart -> Chart`, `running_node`, `locals` | |
//! | its progress | `Layout::moment_points`; `moment`, `levels`, `starting`, `link_of` | |
//! | the logic | `choices()`, `choice_count()`, `variables(frame)` | `choice_lines(limit)`, `variable_lines()` |
//! | the stack | `stack_words(addresses) -> Vec<StackWord>`, highest first | `stack_lines(limit)` |
//! | spills and processes | `spilled()`, `frames_of(segment)`, `stack_offset`, `process`, `process_number` | |
//! | compiled code | `pieces`, `piece_at`, `forms_of`, `stretch`; `describe`, `disassemble`, `naming` | |
//! | memory | `heap`, `marked`, `phase` | |
//! | events | `Layout::event_points`, `call_points`, `switch_points`; `is_at`, `is_entering`, `entering` | |
//!
//! A [`Checker`] looks at a machine as it runs, for what wrong microcode does.

mod aside;
mod backtrace;
mod callee;
mod chart;
mod check;
mod choices;
mod code;
mod compiled;
mod events;
mod extent;
mod flow;
mod frames;
mod heap;
mod layout;
mod lines;
mod locals;
mod model;
mod moment;
mod names;
mod origin;
mod position;
mod pretty;
mod print;
mod prolog;
mod seams;
mod source;
mod stack;
mod view;
mod vocabulary;

use std::borrow::Cow;

use elis_assembler::Microcode;
use elis_emulator::{Address, Machine, Stop};

pub use chart::Chart;
pub use check::{
    Checker, Finding, HeapCheck, Past, Watch, is_bare, micro_backtrace, notation, place_name, register_lines,
};
pub use compiled::{Piece, Stretch};
pub use layout::Layout;
pub use locals::Local;
pub use model::{Binding, Call, Choice, Collection, Event, Frame, Heap, Part, Source, SourceLine, StackWord, Zone};
pub use moment::{Levels, Link, Moment};
pub use origin::{Origin, SourceFile, Spot};
pub use seams::Segment;
pub use view::View;

/// A microaddress for people, such as `car.atom (data/cells.mic:21)`; or with [`View::naming`], `tak + 5 (compiled)`.
pub fn locate(microcode: &Microcode, address: Address) -> String {
    let label = microcode.symbols().describe(address);
    match microcode.origin(address).last() {
        Some(origin) => format!("{label} ({}:{})", microcode.files()[origin.file].name(), origin.line),
        None if microcode.symbols().routine_at(address).is_some() => format!("{label} (compiled)"),
        None => label,
    }
}

/// Why a machine stopped, and where.
pub fn explain(microcode: &Microcode, machine: &Machine, stop: Stop) -> String {
    let (address, microcode) = (machine.address(), &*naming(microcode, machine));
    let cause = match (stop, microcode.symbols().note(address)) {
        (Stop::Fault(fault), Some(note)) => format!("{fault}: {note}"),
        (Stop::Fault(fault), None) => fault.to_string(),
        (Stop::Limit, _) => format!("the limit of {} cycles was reached", machine.cycles()),
        (Stop::Breakpoint, _) => "the machine reached a breakpoint".into(),
        (Stop::Exit(status), _) => format!("the machine exited with status {status}"),
        (Stop::Signal(code), _) => format!("the machine gave signal {code}"),
        (Stop::InputNotReady, _) => "the machine is waiting for input".into(),
        (Stop::OutputClosed, _) => "the machine's output is closed".into(),
    };
    let is_named = microcode.symbols().routine_at(address).is_some();
    if is_named { format!("{cause}, in {}", locate(microcode, address)) } else { cause }
}

/// [`View::naming`], for those who keep no layout.
pub fn naming<'a>(microcode: &'a Microcode, machine: &Machine) -> Cow<'a, Microcode> {
    Layout::new(microcode.symbols()).view(machine).naming(microcode)
}

/// The same, and then the micro-backtrace.
pub fn post_mortem(microcode: &Microcode, machine: &Machine, stop: Stop) -> String {
    format!("{}\n{}", explain(microcode, machine, stop), micro_backtrace(microcode, machine))
}
