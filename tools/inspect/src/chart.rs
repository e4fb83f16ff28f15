//! A function's resolved code beside the text that the user wrote.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use elis_emulator::Word;

use crate::code::Code;
use crate::model::Frame;
use crate::origin::{Origin, Spot};
use crate::position::Position;
use crate::view::View;

/// The most entries that are read of a function's map from code to text, of its notes, and of its text's cells.
pub(crate) const ENTRY_LIMIT: usize = 100_000;
/// How many steps may lie between two of one goal.
const STEP_LIMIT: usize = 200;

#[derive(Clone, Debug, Default)]
struct Written {
    /// The texts in the program that became this node, innermost first.
    texts: Vec<Word>,
    /// The node that starts the innermost written form or goal to which this one belongs.
    start: Option<usize>,
    /// For a goal's start, that of a goal such as `\+` whose steps lie on both sides of it.
    within: Option<usize>,
    /// The list of the Lisp variables that are in scope.
    visible: Option<Word>,
}

/// The forms and goals of one function or clause of a program. A node is a number, which a collection leaves as it is;
/// the chart itself holds addresses, and is good only until then.
pub struct Chart {
    pub(crate) code: Code,
    written: Vec<Written>,
    origin: Option<Origin>,
    /// Where the lambda list or the head starts.
    heading: Option<Spot>,
    /// Where each `let` starts that has become a part of the one around it.
    merged: Vec<Spot>,
    is_named: bool,
    /// Whether it was made to evaluate a form that was typed.
    is_one_form: bool,
    stops: OnceCell<HashMap<usize, Vec<usize>>>,
}

impl Chart {
    /// The node that this word is.
    pub fn node(&self, word: Word) -> Option<usize> {
        self.code.find(word)
    }

    /// The node that starts the innermost form or goal, as the user wrote it, that this node is a part of.
    pub fn start_of(&self, node: usize) -> Option<usize> {
        self.written.get(node)?.start
    }

    /// The written forms and goals that hold the node, from the innermost, which may be itself.
    pub fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.start_of(node), |&at| {
            self.written[at].within.or_else(|| self.start_of(self.code.nodes[at].parent?))
        })
    }

    /// Whether the two are steps of one chain, so that what the first binds is still bound after it.
    pub fn is_beside(&self, node: usize, other: usize) -> bool {
        self.code.nodes[node].parent == self.code.nodes[other].parent
    }

    pub fn is_goal(&self, node: usize) -> bool {
        self.code.nodes[node].is_step
    }

    pub fn spot(&self, node: usize) -> Option<Spot> {
        self.spots(node).next()
    }

    fn spots(&self, node: usize) -> impl Iterator<Item = Spot> {
        self.written[node].texts.iter().filter_map(|text| self.origin.as_ref()?.notes.get(text).copied())
    }

    pub(crate) fn text(&self, node: usize) -> Option<Word> {
        self.written[node].texts.first().copied()
    }

    pub(crate) fn visible(&self, node: usize) -> Option<Word> {
        self.code.outwards(node).find_map(|at| self.written[at].visible)
    }

    pub fn path(&self) -> Option<&str> {
        self.origin.as_ref()?.file.path()
    }

    /// Whether the two are of the same code, though there may have been a collection between them.
    pub fn is_like(&self, other: &Chart) -> bool {
        (self.written.len(), self.heading, self.path()) == (other.written.len(), other.heading, other.path())
    }

    /// Whether a breakpoint on the line stops at this node; or with none, where a fact has matched.
    pub fn stops_at(&self, line: usize, node: Option<usize>) -> bool {
        self.stops().get(&line).is_some_and(|nodes| node.map_or(nodes.is_empty(), |node| nodes.contains(&node)))
    }

    pub fn lines_with_stops(&self) -> impl Iterator<Item = usize> {
        self.stops().keys().copied()
    }

    /// The nodes that start the first form or goal of each line; a macro may make two of one text. The lines of the
    /// heading stand for the body's first.
    fn stops(&self) -> &HashMap<usize, Vec<usize>> {
        self.stops.get_or_init(|| {
            let starts = (0..self.written.len()).filter(|&node| self.written[node].start == Some(node));
            let mut starts: Vec<_> = starts.flat_map(|node| self.spots(node).map(move |spot| (spot, node))).collect();
            starts.sort();
            let first = |line: &[(Spot, usize)]| line.iter().filter(|it| it.0 == line[0].0).map(|it| it.1).collect();
            let mut stops: HashMap<usize, Vec<usize>> =
                starts.chunk_by(|one, other| one.0.0 == other.0.0).map(|line| (line[0].0.0, first(line))).collect();
            for &spot in &self.merged {
                let next = starts.iter().find(|start| start.0 > spot);
                next.into_iter().for_each(|&(_, node)| _ = stops.entry(spot.0).or_insert(vec![node]));
            }
            let Some(origin) = &self.origin else { return stops };
            let (heading, column) = self.heading.unwrap_or((origin.line, 0));
            // More than its own parenthesis before a lambda list: the line's first form is one around this function.
            let is_inner = origin.spots().filter(|&spot| spot.0 == heading && spot.1 < column).count() > 1;
            match starts.first() {
                _ if is_inner && self.code.head.is_none() => _ = stops.remove(&heading),
                Some(&((body, _), _)) if self.heading.is_some() || self.is_named => {
                    let opening = stops[&body].clone();
                    stops.extend((heading..body).map(|line| (line, opening.clone())));
                }
                None if self.code.head.is_some() => _ = stops.insert(heading, Vec::new()),
                _ => {}
            }
            stops
        })
    }

    /// The innermost written form that holds all these nodes.
    pub(crate) fn holding(&self, nodes: &[usize]) -> Option<usize> {
        let (&first, others) = nodes.split_first()?;
        let is_in = |node: usize, start: usize| self.around(node).any(|other| self.text(other) == self.text(start));
        self.around(first).find(|&start| others.iter().all(|&node| is_in(node, start)))
    }
}

impl View<'_> {
    /// `None` unless the function or clause is a program's, is resolved, and lies still.
    pub fn chart(&self, function: Word) -> Option<Chart> {
        let function = self.function_of(function)?;
        let sources = self.field(function, "function-sources").filter(|&list| self.kind(list) == "cons")?;
        let is_clause = self.kind(self.field(function, "function-positional")?) == "symbol";
        let (code, origin) = (self.code(function, is_clause)?, self.origin(function));
        let text = self.field(function, "function-text")?;
        let typed =
            if origin.is_none() { self.conses_of(self.typed_form(text).unwrap_or(text)) } else { HashSet::new() };
        let is_written = |text| typed.contains(&text) || origin.as_ref().is_some_and(|it| it.notes.contains_key(&text));

        // The map is newest first, and a form is entered in it after its expansion.
        let mut written = vec![Written::default(); code.nodes.len()];
        let mut merged = Vec::new();
        let has_scopes = self.constant("place-column-bits").is_some();
        for entry in self.cells(sources).take(ENTRY_LIMIT).filter_map(|cell| self.cons(cell.car)) {
            let parts = self.cons(entry.cdr).filter(|_| has_scopes);
            let text = parts.map_or(entry.cdr, |parts| parts.car);
            let Some(node) = code.find(entry.car) else {
                merged.extend(origin.as_ref().and_then(|origin| origin.notes.get(&text)));
                continue;
            };
            let is_step = code.nodes[node].is_step;
            if is_step || is_written(text) {
                written[node].texts.insert(0, text);
            }
            written[node].visible = parts.filter(|_| !is_step).map(|parts| parts.cdr);
        }
        for node in 0..written.len() {
            self.find_start(&code, &mut written, node);
        }
        let heading = origin.as_ref().and_then(|origin| origin.notes.get(&self.cons(text)?.car).copied());
        let is_named = self.kind(self.field(function, "function-name")?) != "nil";
        let is_one_form = !is_named && origin.is_none() && self.typed_form(text).is_some();
        Some(Chart { code, written, origin, heading, merged, is_named, is_one_form, stops: OnceCell::new() })
    }

    /// A goal may take several steps, and one of them may evaluate its text as a form. It starts at the first.
    fn find_start(&self, code: &Code, written: &mut [Written], node: usize) {
        let outer = code.nodes[node].parent.and_then(|parent| written[parent].start);
        let Some(&text) = written[node].texts.last() else { return written[node].start = outer };
        // A form's text can only be its own step's, and an atom may stand for several goals.
        let reach = if code.nodes[node].is_step && self.kind(text) == "cons" { STEP_LIMIT } else { 1 };
        let back = |&at: &usize| code.nodes[at].previous.or(code.nodes[at].parent);
        let earlier = std::iter::successors(back(&node), back).filter(|&at| !written[at].texts.is_empty());
        let earlier: Vec<usize> = earlier.take(reach).collect();
        let Some(own) = earlier.iter().position(|&at| written[at].texts.contains(&text)) else {
            return written[node].start = Some(node);
        };
        let start = written[earlier[own]].start;
        for &inner in &earlier[..own] {
            let is_beside = start.is_some_and(|start| code.nodes[start].parent == code.nodes[inner].parent);
            written[inner].within = written[inner].within.or(start.filter(|_| is_beside));
        }
        written[node].start = start;
    }

    fn conses_of(&self, text: Word) -> HashSet<Word> {
        let (mut found, mut waiting) = (HashSet::new(), vec![text]);
        while let Some(word) = waiting.pop().filter(|_| found.len() < ENTRY_LIMIT) {
            waiting.extend(self.cons(word).filter(|_| found.insert(word)).into_iter().flat_map(|it| [it.car, it.cdr]));
        }
        found
    }

    /// The nodes that a frame may be at, or inside.
    pub fn nodes_at(&self, frame: Frame, chart: &Chart) -> Vec<usize> {
        let is_told = self.known_position.is_some_and(|(address, ..)| address == frame.address);
        if let Some(&node) = self.starting_nodes(chart).first().filter(|_| frame.top == self.sp() && !is_told) {
            return vec![node];
        }
        match self.position(frame, &chart.code) {
            Position::Within(nodes) | Position::Calling(nodes) => nodes,
            Position::Head | Position::Unknown => Vec::new(),
        }
    }

    /// The smallest written form or goal that is certain to be running, or in an outer frame to be waiting.
    pub fn running_node(&self, frame: Frame, chart: &Chart) -> Option<usize> {
        let nodes = self.nodes_at(frame, chart);
        let whole = || chart.written.iter().find_map(|it| it.start).filter(|_| chart.is_one_form && !nodes.is_empty());
        chart.holding(&nodes).or_else(whole)
    }

    /// Where that is written; or where a clause's head is, if none of its goals is known to be running. An atom among
    /// the goals, such as a cut, has no place of its own: it gets that of what comes before it, and `false`.
    pub fn running_spot(&self, frame: Frame) -> Option<(Spot, bool)> {
        let chart = self.chart(frame.function)?;
        let Some(node) = self.running_node(frame, &chart) else {
            return chart.heading.filter(|_| self.is_clause(frame)).map(|spot| (spot, true));
        };
        let back = |&at: &usize| chart.code.nodes[at].previous.or(chart.code.nodes[at].parent);
        let earlier = std::iter::successors(Some(node), back).find_map(|at| chart.spot(at)).or(chart.heading)?;
        Some((earlier, chart.spot(node).is_some()))
    }
}
