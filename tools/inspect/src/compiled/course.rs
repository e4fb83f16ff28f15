//! How far a frame has got in compiled code. A word says exactly which forms it is in, so nothing is guessed.

use elis_emulator::{Address, Branch, Word};

use super::Role;
use crate::chart::Chart;
use crate::events::Point;
use crate::frames::before;
use crate::model::Frame;
use crate::view::View;

/// The most operands of a form that are read.
const CELL_LIMIT: usize = 4000;

/// The compiled word that a frame is at, or that has made the call for which it waits.
pub(crate) struct Course {
    pub address: Address,
    /// Where the return address of that call lies.
    pub link: Option<usize>,
    /// From the innermost.
    pub nodes: Vec<Word>,
    /// Whether the call is the interpreter's, on the first of those.
    pub is_handed_over: bool,
}

/// How a compiled form that is under way will be known to have ended, in its own frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stretch {
    /// Its value is its function's.
    pub is_tail: bool,
    /// The words of the function's other forms.
    pub beyond: Vec<Address>,
    /// Those at which a call has just left its value in `value`. Any other form leaves it wherever suits.
    pub results: Vec<Address>,
}

impl View<'_> {
    pub(crate) fn course(&self, frame: Frame) -> Option<Course> {
        self.layout.has_compiled(self.machine).then_some(())?;
        let (function, segment) = (self.function_of(frame.function)?, self.segment_of(frame.address)?);
        let is_newest = frame.top == self.sp();
        // A clause's slots, and the finished frames under its choice points, may hold anything.
        let floor = match self.is_clause(frame) && !self.is_empty_frame(frame) {
            true => {
                self.choice_within(segment, frame).or(Some(frame.address + self.count(function, "function-locals")?))?
            }
            false => frame.address,
        };
        let links = (floor + 1..=frame.top + usize::from(!is_newest))
            .filter_map(|at| Some((before(self.return_address(self.word_above(segment, frame, at)?)?), Some(at))));
        let mut marks = Vec::from_iter(links);
        let is_waiting = !marks.is_empty();
        marks.extend(is_newest.then(|| (self.machine.address(), None)));
        marks.into_iter().rev().find_map(|(address, link)| {
            let plan = self.plan(address)?;
            let step = plan.at(address).filter(|step| step.origin.code == function)?;
            // While a frame is being made or dropped, `fp` is its caller's, which may run the same function.
            let is_callees =
                step.role == Role::Returning || link.is_none() && is_waiting && step.origin.nodes.is_empty();
            let is_handed_over = link.is_some() && self.callee(address) == self.layout.store.as_ref()?.interpret;
            (!is_callees).then(|| Course { address, link, nodes: step.origin.nodes.clone(), is_handed_over })
        })
    }

    fn callee(&self, address: Address) -> Option<Address> {
        self.machine.control_store()[address].decode().ok().filter(|it| it.branch == Branch::Call).map(|it| it.next)
    }

    /// The last of a frame's slots, once its body is running.
    pub(crate) fn last_slot(&self, frame: Frame) -> Option<usize> {
        let compiled = || {
            let function =
                self.course(frame).and(self.function_of(frame.function)).filter(|_| !self.is_clause(frame))?;
            let rest = usize::from(self.kind(self.field(function, "function-rest")?) != "nil");
            let closure = self.follow(frame.function).filter(|_| self.kind(frame.function) == "closure");
            let captured = closure.map_or(0, |cell| self.cells(cell.cdr).take(CELL_LIMIT).count());
            let own = self.count(function, "function-positional")? + self.count(function, "function-locals")?;
            Some(frame.address + own + rest + captured).filter(|&last| last <= frame.top)
        };
        self.body_start(frame).map(|start| start - 1).or_else(compiled)
    }

    pub fn is_in_compiled_word(&self) -> bool {
        self.layout.is_compilers(self.machine.address())
    }

    /// Whether the frame is running compiled code, or waiting in it.
    pub fn is_compiled(&self, frame: Frame) -> bool {
        self.course(frame).is_some()
    }

    /// That of a chart's node, or with none of the form that starts now; unless the frame is not in words of that form.
    pub fn stretch(&self, frame: Frame, node: Option<(&Chart, usize)>) -> Option<Stretch> {
        let course = self.course(frame)?;
        let node = node.map(|(chart, node)| chart.code.nodes[node].word).or_else(|| self.starting())?;
        let depth = course.nodes.iter().position(|&other| other == node)?;
        // The interpreter's return address serves for a form that it has been handed.
        (depth > 0 || !course.is_handed_over).then_some(())?;
        let plan = self.plan(course.address).filter(|plan| plan.lone_loop() != Some(node))?;
        let gives_value = |callee: Address| {
            self.layout.is_compilers(callee) || matches!(self.layout.events.get(&callee), Some(Point::Primitive(_)))
        };
        let others = plan.steps().filter(|(_, step)| step.role != Role::Returning && !step.origin.nodes.is_empty());
        let beyond = others.filter(|(_, step)| !step.origin.nodes.contains(&node)).map(|(address, _)| address);
        let own = plan.steps().filter(|(_, step)| step.origin.nodes.first() == Some(&node));
        let calls = own.filter(|&(address, _)| self.callee(address).is_some_and(gives_value));
        let results = calls.map(|(address, _)| address.offset(1)).collect();
        Some(Stretch { is_tail: self.is_tail(&course.nodes[depth..]), beyond: beyond.collect(), results })
    }

    /// Whether the outermost form that starts with the next compiled word gives its function's value.
    pub(crate) fn starts_tail(&self) -> Option<bool> {
        let address = self.machine.address();
        let plan = self.plan(address)?;
        let step = plan.at(address)?;
        let depth = step.origin.nodes.iter().position(|node| Some(node) == step.starts.first())?;
        (plan.lone_loop().as_ref() != step.starts.first()).then_some(())?;
        Some(self.is_tail(&step.origin.nodes[depth..]))
    }

    /// Whether each of these nodes gives the value of the next, which holds it.
    fn is_tail(&self, nodes: &[Word]) -> bool {
        nodes.array_windows().all(|&[inner, outer]| {
            let Some(cell) = self.follow(outer).filter(|_| self.kind(outer) == "form") else { return false };
            let cells = Vec::from_iter(self.cells(cell.cdr).take(CELL_LIMIT));
            let place = cells.iter().position(|cell| cell.car == inner);
            match self.layout.operators.get(&Address::new(cell.car.datum())).copied().unwrap_or_default() {
                "if" => place != Some(0),
                "cond" if place.is_some_and(|place| place % 2 == 1) => true,
                "cond" | "progn" | "and" | "or" | "let" | "check" => place.is_some_and(|it| it + 1 == cells.len()),
                "block" | "bind" => place.is_none(),
                _ => false,
            }
        })
    }
}
