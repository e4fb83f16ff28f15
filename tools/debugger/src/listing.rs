//! A program's file as it was written, and a frame's place in it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use elis_inspect::{Frame, SourceFile, Spot};
use elis_text::Encoding;

use crate::breakpoint::Breakpoint;
use crate::line::Line;
use crate::session::Session;
use crate::start::{Sight, Start};

const MOST_MEGABYTES: u64 = 64;
/// How many bytes may lie between a goal and an atom that follows it.
const LONGEST_GAP: usize = 400;
/// The file, among those that an image carries, that names the system's source files.
const PLACES: &str = "places";

/// The text of each file, as it was when it was first wanted.
#[derive(Default)]
pub(crate) struct Files {
    texts: RefCell<HashMap<String, Option<Rc<str>>>>,
    system: HashMap<String, Rc<str>>,
    encoding: Option<Encoding>,
}

impl Files {
    pub fn text(&self, path: &str) -> Option<Rc<str>> {
        // A pipe has been read once, and would wait for ever.
        let file = || File::open(Some(Path::new(path)).filter(|path| path.is_file())?).ok();
        let read = || elis_text::read(file()?, self.encoding, MOST_MEGABYTES).ok().map(Rc::from);
        self.texts.borrow_mut().entry(path.into()).or_insert_with(read).clone()
    }
}

/// Where a frame is in a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listing {
    pub file: String,
    /// That of the running form or goal, or else of the definition.
    pub line: usize,
    /// The whole file, unless it has gone or no longer holds the definition.
    pub text: Option<Rc<str>>,
    /// The bytes of the running form or goal.
    pub mark: Option<Range<usize>>,
}

fn offset(text: &str, (line, column): Spot) -> Option<usize> {
    let start = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).nth(line.checked_sub(1)?)?;
    text[start..].lines().next()?.char_indices().nth(column).map(|(at, _)| start + at)
}

impl Session {
    /// Gives the source of the system's own functions, each file under its path within `tao`; and the encoding of
    /// programs' files, where it is not to be guessed.
    pub fn with_source(mut self, system: &[(&str, &str)], encoding: Option<Encoding>) -> Session {
        let system = system.iter().map(|&(path, text)| (format!("tao/{path}"), text.into())).collect();
        self.lens.files = Files { system, encoding, ..Files::default() };
        self
    }

    /// `None` for code that no file holds.
    pub fn listing(&self, frame: Frame) -> Option<Listing> {
        let view = self.view();
        let origin = view.origin(frame.function)?;
        let (file, text) = match &origin.file {
            SourceFile::System(number) => {
                let path = str::from_utf8(self.lens.evaluator.files.get(PLACES)?).ok()?.lines().nth(*number)?;
                (path.to_owned(), self.lens.files.system.get(path).cloned())
            }
            file => file.path().map(|path| (path.to_owned(), self.lens.files.text(path)))?,
        };
        let spot = view.running_spot(frame);
        let holds = |text: &Rc<str>| match spot {
            Some((spot, true)) => offset(text, spot).is_some_and(|start| view.may_be_written(frame, &text[start..])),
            _ if origin.file.path().is_some() => offset(text, (origin.line, 0)).is_some(),
            // An image may have been built from other source than this program's.
            _ => offset(text, (origin.line, 0))
                .is_some_and(|start| text[start..].starts_with(|it: char| !it.is_whitespace())),
        };
        let text = text.filter(holds);
        let mark = text.as_ref().zip(spot).and_then(|(text, (spot, is_its_own))| {
            let start = offset(text, spot)?;
            let end = view.extent(frame, text, start);
            if is_its_own {
                return Some(start..end);
            }
            let atom = view.source(frame, usize::MAX / 2)?.form?;
            text[end..].find(&atom).filter(|&gap| gap < LONGEST_GAP).map(|gap| end + gap..end + gap + atom.len())
        });
        let line = text.as_ref().zip(mark.as_ref()).map(|(text, mark)| text[..mark.start].matches('\n').count() + 1);
        Some(Listing { file, line: line.or(spot.map(|((line, _), _)| line)).unwrap_or(origin.line), text, mark })
    }

    /// The top-level form that starts now, or the part of one, if it runs as plain text and so in no frame.
    pub fn loading(&self) -> Option<Listing> {
        let view = self.view();
        let Start::Loading(file, spot, _) = self.lens.charts.start(&view, &Sight::Program)? else { return None };
        let (text, frame) = (self.lens.files.text(&file), view.running_frame()?);
        let mark =
            text.as_ref().and_then(|text| offset(text, spot).map(|start| start..view.extent(frame, text, start)));
        self.lens.chosen.is_none().then_some(Listing { file, line: spot.0, text, mark })
    }

    /// The lines of a program's file that have a breakpoint on them.
    pub fn marked_lines(&self, file: &str) -> Vec<usize> {
        self.breakpoints().iter().filter_map(|breakpoint| breakpoint.line_of(file)).collect()
    }

    /// Deletes the breakpoints on a line of a program's file or, if it has none, sets one.
    pub fn toggle_line(&mut self, file: &str, line: usize) -> Result<String, crate::Error> {
        let here = self.breakpoints().iter().filter(|breakpoint| breakpoint.line_of(file) == Some(line));
        match Vec::from_iter(here.map(Breakpoint::number).map(|number| number.to_string())).as_slice() {
            [] => self.add_line(Line { file: file.into(), number: line }, None),
            numbers => self.execute(&format!("delete {}", numbers.join(" "))),
        }
    }

    /// The lines around one, with `>` at the one that is `current` and `*` at breakpoints.
    pub(crate) fn excerpt(&self, file: &str, text: &str, around: Range<usize>, current: Option<usize>) -> Vec<String> {
        let marked = self.marked_lines(file);
        let lines = (1..).zip(text.lines()).skip(around.start.max(1) - 1).take_while(|it| it.0 < around.end);
        let shown = |(line, text): (usize, &str)| {
            let signs = (if marked.contains(&line) { '*' } else { ' ' }, if current == Some(line) { '>' } else { ' ' });
            format!("{}{}{line:>4}  {}", signs.0, signs.1, clipped(text)).trim_end().to_owned()
        };
        lines.map(shown).collect()
    }
}

/// A line of a user's file, fit to print.
pub(crate) fn clipped(line: &str) -> String {
    const WIDTH: usize = 200;
    let more = if line.chars().nth(WIDTH).is_some() { "..." } else { "" };
    elis_text::plain(&line.chars().take(WIDTH).collect::<String>()) + more
}
