//! Errors and warnings in source: how the passes collect them, and how they are shown.

use std::collections::HashSet;
use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::lexer::MAX_LINE;
use crate::source::{Expansions, Location, SourceFile, Span};

/// Past this many errors the input is unlikely to be microcode at all.
const MAX_ERRORS: usize = 200;
/// How many macro calls an error shows.
const MAX_TRACE: usize = 4;

pub(crate) type Fallible<T> = Result<T, Diagnostic>;

/// One error. Its first label is where it is.
#[derive(Debug)]
pub(crate) struct Diagnostic {
    message: String,
    labels: Vec<(Span, String)>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), labels: vec![(span, String::new())], help: None }
    }

    /// Says something about a place: the error's own, or a related one.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        match &mut self.labels[0] {
            (place, label) if *place == span && label.is_empty() => *label = text.into(),
            _ => self.labels.push((span, text.into())),
        }
        self
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Reports that no `kind` of thing has this name, and suggests the nearest of those that are `known`.
    pub fn unknown<'a>(span: Span, kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
        let diagnostic = Diagnostic::new(span, format!("unknown {kind} `{name}`"));
        let (name, last) = (name.to_ascii_lowercase(), name.rsplit('.').next().unwrap_or(name));
        let reach = (last.len() / 3).clamp(1, 3);
        let nearest = known
            .filter(|other| other.len().abs_diff(name.len()) <= reach)
            .map(|other| (strsim::osa_distance(&name, other), other))
            .filter(|&(distance, _)| distance <= reach)
            .min();
        match nearest {
            Some((_, other)) => diagnostic.help(format!("did you mean `{other}`?")),
            None => diagnostic,
        }
    }

    /// Reports a second declaration.
    pub fn duplicate(span: Span, name: &str, first: Span) -> Diagnostic {
        Diagnostic::new(span, format!("`{name}` is declared twice")).label(first, "also declared here")
    }
}

/// The errors so far. A line that a macro or a `repeat` copies reports each of its errors once.
#[derive(Default)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    seen: HashSet<(Location, usize, String)>,
    /// Counts the copies too, since each took time to find.
    reports: usize,
}

impl Diagnostics {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let span = diagnostic.labels[0].0;
        if !self.is_full() && self.seen.insert((span.location, span.start, diagnostic.message.clone())) {
            self.list.push(diagnostic);
        }
        self.reports += 1;
    }

    /// The value, or nothing once its error is reported.
    pub fn check<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|diagnostic| self.report(diagnostic)).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Whether it is time to stop looking for more.
    pub fn is_full(&self) -> bool {
        self.list.len() >= MAX_ERRORS || self.reports >= 10 * MAX_ERRORS
    }

    /// Puts the errors in the order of the source, each with the lines that it quotes.
    pub fn finish(mut self, files: &[SourceFile], expansions: &Expansions) -> Errors {
        let lines: Vec<Vec<&str>> = files.iter().map(|file| file.text().split('\n').collect()).collect();
        let gave_up = self.is_full();
        self.list.sort_by_key(|diagnostic| diagnostic.labels[0].0.location);
        let errors = self.list.into_iter().map(|Diagnostic { message, mut labels, help }| {
            let place = labels[0].0;
            let calls = expansions.trace(place).skip(1).take(MAX_TRACE);
            labels.extend(calls.map(|call| (call, "in this use of a macro".to_owned())));
            let quotes = labels.chunk_by(|a, b| a.0.location == b.0.location).map(|labels| {
                let Location { file, line } = labels[0].0.location;
                let text = lines[file][line - 1];
                let text = text[..text.floor_char_boundary(MAX_LINE)].to_owned();
                Quote { path: elis_text::plain(files[file].name()), line, text, labels: labels.to_vec() }
            });
            Error { message, quotes: quotes.collect(), help }
        });
        Errors { errors: errors.collect(), gave_up }
    }
}

/// Everything that is wrong with some source. It displays as `rustc` would show it, without colour.
pub struct Errors {
    errors: Vec<Error>,
    gave_up: bool,
}

struct Error {
    message: String,
    quotes: Vec<Quote>,
    help: Option<String>,
}

struct Quote {
    path: String,
    line: usize,
    text: String,
    labels: Vec<(Span, String)>,
}

impl Errors {
    /// The headline of each error.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.errors.iter().map(|error| error.message.as_str())
    }

    /// Each error with its lines of source, in colour if that is asked for. Each starts with `error: `.
    pub fn render(&self, colour: bool) -> String {
        self.render_as(Level::ERROR, "too many errors to go on", colour)
    }

    fn render_as(&self, level: Level<'static>, too_many: &'static str, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() }.term_width(160);
        let mut groups: Vec<Group> = self.errors.iter().map(|error| error.group(level.clone())).collect();
        if self.gave_up {
            groups.push(Group::with_title(level.primary_title(too_many)));
        }
        groups.into_iter().map(|group| renderer.render(&[group])).collect::<Vec<String>>().join("\n\n")
    }
}

/// What may be wrong with source that does assemble. It displays as [`Errors`] do.
pub struct Warnings(pub(crate) Errors);

impl Warnings {
    pub fn is_empty(&self) -> bool {
        self.0.errors.is_empty()
    }

    /// Drops each that the others have too, in the same words and on a line of the same text.
    pub fn leave_out(&mut self, others: &Warnings) {
        let is_same = |a: &Error, b: &Error| a.message == b.message && a.quotes[0].text == b.quotes[0].text;
        self.0.errors.retain(|own| !others.0.errors.iter().any(|other| is_same(own, other)));
    }

    /// The headline of each warning.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.0.messages()
    }

    /// Each warning with its lines of source, in colour if that is asked for. Each starts with `warning: `.
    pub fn render(&self, colour: bool) -> String {
        self.0.render_as(Level::WARNING, "too many warnings to show", colour)
    }
}

impl fmt::Display for Warnings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl Error {
    fn group(&self, level: Level<'static>) -> Group<'_> {
        let snippets = self.quotes.iter().enumerate().map(|(index, quote)| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let annotations = quote.labels.iter().map(|(span, label)| {
                kind.span(span.start..span.end).label(Some(label.as_str()).filter(|label| !label.is_empty()))
            });
            Snippet::source(&quote.text).path(&quote.path).line_start(quote.line).annotations(annotations)
        });
        let help = self.help.iter().map(|help| Level::HELP.message(help));
        Group::with_title(level.primary_title(&self.message)).elements(snippets).elements(help)
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` in a test or a build script is readable.
impl fmt::Debug for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Errors {}
