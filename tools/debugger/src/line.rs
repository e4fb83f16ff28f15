//! `break FILE:LINE`, in a program's own file.

use std::collections::BTreeSet;
use std::path::Path;

use elis_inspect::{Chart, Moment, View};

use crate::error::{Error, quoted};
use crate::session::Session;
use crate::start::{Charts, Sight, Start};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    /// The end of a path.
    pub file: String,
    pub number: usize,
}

/// Whether one path is the end of the other.
fn is_same_file(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|path| Path::new(path.trim_start_matches("./")));
    one.ends_with(other) || other.ends_with(one)
}

impl Line {
    pub fn is_lisp(&self) -> bool {
        ![".pl", ".esp", ".ghc"].iter().any(|extension| self.file.to_lowercase().ends_with(extension))
    }

    pub fn is_in(&self, path: &str) -> bool {
        is_same_file(path, &self.file)
    }

    /// The line's first form or goal, if the next microinstruction starts it.
    pub fn node(&self, view: &View<'_>, charts: &Charts) -> Option<usize> {
        let chart = charts.of(view, view.running_frame()?.function)?;
        let node = view.starting_nodes(&chart).into_iter().find(|&node| chart.stops_at(self.number, Some(node)))?;
        self.is_in(chart.path()?).then_some(node)
    }

    /// Whether the next microinstruction starts the line's first form or goal, or ends a fact that stands there.
    pub fn is_reached(&self, view: &View<'_>, charts: &Charts) -> bool {
        let is_here = |chart: &Chart| chart.path().is_some_and(|path| self.is_in(path));
        match charts.start(view, &Sight::Program) {
            Some(Start::Written(..)) => self.node(view, charts).is_some(),
            Some(Start::Loading(file, (line, _), is_first)) => line == self.number && is_first && self.is_in(&file),
            _ => {
                let frame = view.running_frame().filter(|_| view.moment() == Some(Moment::Succeed));
                let chart = frame.and_then(|frame| charts.of(view, frame.function));
                chart.is_some_and(|chart| chart.stops_at(self.number, None) && is_here(&chart))
            }
        }
    }
}

impl Session {
    /// Whether a place is `FILE:LINE`, and the file is not one of the microcode's.
    pub(crate) fn names_program(&self, place: &str) -> bool {
        place.rsplit_once(':').is_some_and(|(name, _)| {
            let is_microcode = name.ends_with(".mic") || !name.contains('.') && !Path::new(name).is_file();
            !is_microcode && self.microcode().files().iter().all(|file| file.name() != name)
        })
    }

    /// The paths of the program's files: those that have defined something, and those that are to be loaded.
    pub fn program_files(&self) -> BTreeSet<String> {
        let job = self.history.world().arguments.as_chunks().0.iter();
        let loads = job.filter(|[verb, _]| verb == "load").map(|[_, path]| path.clone());
        self.view().definitions().map(|(_, path, _)| path).chain(loads).collect()
    }

    /// The path by which a program's file was loaded, or else the name itself if there is such a file.
    fn program_file(&self, name: &str) -> Result<String, Error> {
        let known = self.program_files();
        let base = |path: &str| Path::new(path).file_name().map(|name| name.to_string_lossy().into_owned());
        let found = known.iter().find(|path| *path == name).or_else(|| known.iter().find(|it| is_same_file(it, name)));
        let found = found.or_else(|| known.iter().find(|path| base(path) == base(name)));
        found.cloned().or_else(|| Path::new(name).is_file().then(|| name.into())).ok_or_else(|| {
            let microcode = self.microcode().files().iter().map(|file| file.name());
            Error::unknown("file", name, known.iter().map(String::as_str).chain(microcode).filter_map(base))
        })
    }

    /// The line that `FILE:LINE` names.
    pub(crate) fn program_line(&self, text: &str) -> Result<Line, Error> {
        let (name, number) = text.rsplit_once(':').unwrap_or((text, ""));
        let file = self.program_file(name.trim_matches('"'))?;
        let lines = self.lens.files.text(&file).map_or(usize::MAX, |text| text.lines().count());
        match number.trim().parse() {
            Ok(number) if (1..=lines).contains(&number) => Ok(Line { file, number }),
            _ if lines == 0 => Err(Error::new(format!("{name} is empty"))),
            _ if lines == usize::MAX => Err(Error::new(format!("{} is not the number of a line", quoted(number)))),
            _ => Err(Error::new(format!("{name} has lines 1 to {lines}, and no line {}", quoted(number)))),
        }
    }

    /// Refuses a line at which it is certain that nothing will stop.
    pub(crate) fn check_line(&self, line: &Line) -> Result<(), Error> {
        if [".ghc", ".reps"].iter().any(|extension| line.file.to_lowercase().ends_with(extension)) {
            return Err(Error::new("only Lisp, relations and Prolog can be stopped at a line"));
        }
        let view = self.view();
        let own = view.definitions().filter(|(_, path, first)| *path == line.file && *first <= line.number);
        let own: Vec<_> = own.map(|(function, _, first)| (first, function)).collect();
        let first = own.iter().map(|&(first, _)| first).max();
        let (mut stops, mut last) = (BTreeSet::new(), 0);
        for &(_, function) in own.iter().filter(|(other, _)| Some(*other) == first) {
            let written: Vec<usize> =
                view.origin(function).iter().flat_map(|it| it.spots()).map(|spot| spot.0).collect();
            last = written.iter().copied().fold(last, usize::max);
            match view.chart(function) {
                Some(chart) => stops.extend(chart.lines_with_stops()),
                None => stops.extend(written),
            }
        }
        let text = self.lens.files.text(&line.file);
        let code = text.as_ref().and_then(|text| text.lines().nth(line.number - 1)).map(str::trim_start);
        let is_bare = code.is_some_and(|code| {
            let is_lisp = line.is_lisp();
            code.is_empty() || code.starts_with(if is_lisp { ';' } else { '%' }) || is_lisp && !code.contains('(')
        });
        if stops.contains(&line.number) || line.number > last && !is_bare {
            return Ok(());
        }
        let nearest = [stops.range(..line.number).next_back(), stops.range(line.number..).next()];
        let nearest: Vec<String> = nearest.into_iter().flatten().map(usize::to_string).collect();
        let offer = if nearest.is_empty() { String::new() } else { format!("; try line {}", nearest.join(" or ")) };
        Err(Error::new(format!("no compound form or goal starts at {}:{}{offer}", line.file, line.number)))
    }
}
