//! Where in its code a frame has got to.
//!
//! The machine keeps no note of that. But each return address in a frame shows what kind of form is waiting, and the
//! word under it often shows for which operand. They are matched with the code from the outside in. Where several forms
//! fit, all are kept, and what is shown is the text that holds them all. A compiled word knows its form, and only
//! what it has handed to the interpreter is left to be matched.

use elis_emulator::{Address, Branch, Word};

use crate::code::Code;
use crate::compiled::{Course, Role};
use crate::frames::before;
use crate::layout::Stage;
use crate::model::Frame;
use crate::seams::Segment;
use crate::view::View;

pub(crate) enum Position {
    Unknown,
    /// A clause's head is being unified.
    Head,
    /// It is at or inside one of these nodes.
    Within(Vec<usize>),
    /// One of these goals has built its arguments, and waits for its relation.
    Calling(Vec<usize>),
}

/// The stack address of a return address, and the nodes that may be the one which waits there.
type Wait = (usize, Vec<usize>);

impl View<'_> {
    pub(crate) fn position(&self, frame: Frame, code: &Code) -> Position {
        match self.known_position.filter(|&(address, node, _)| address == frame.address && node < code.nodes.len()) {
            Some((_, node, true)) => Position::Calling(vec![node]),
            Some((_, node, false)) => Position::Within(vec![node]),
            None => {
                match (
                    self.infer(frame, code, self.course(frame), &mut Vec::new()),
                    self.settled.iter().find(|it| it.0 == frame.address),
                ) {
                    (Position::Within(nodes), Some(&(_, node))) if nodes.len() > 1 => Position::Within(vec![node]),
                    (position, _) => position,
                }
            }
        }
    }

    /// Each form in the frame that waits for an operand, from the outermost.
    pub(crate) fn waits(&self, frame: Frame, code: &Code) -> Vec<Wait> {
        let mut waits = Vec::new();
        // A compiled loop may lie inside the interpreter's forms, as well as around them.
        for course in [None].into_iter().chain(self.course(frame).map(Some)) {
            self.infer(frame, code, course, &mut waits);
        }
        waits
    }

    fn infer(&self, frame: Frame, code: &Code, course: Option<Course>, waits: &mut Vec<Wait>) -> Position {
        let is_newest = frame.top == self.sp();
        let Some(segment) = self.segment_of(frame.address) else { return Position::Unknown };
        let stage = if is_newest { self.stage() } else { None };
        if let Some(node) = self.starting().filter(|_| is_newest).and_then(|word| code.find(word)) {
            return Position::Within(vec![node]);
        }
        match stage {
            Some(Stage::Head) if code.head.is_some() => return Position::Head,
            Some(Stage::Failing | Stage::Leaving) => return Position::Unknown,
            _ if matches!(self.stage(), Some(Stage::Failing | Stage::Leaving)) && self.is_cut_back(frame) => {
                return Position::Unknown;
            }
            _ => {}
        }
        let steps = || (0..code.nodes.len()).filter(|&node| code.nodes[node].is_step);
        let word = |at| self.word_above(segment, frame, at);
        if word(frame.top + 1).is_some_and(|callee| !is_newest && self.return_address(callee).is_none()) {
            // A clause's frame starts with its cut, and then the goals that follow the call.
            let rest = word(frame.top + 2).map(|goals| self.behind_gate(goals));
            let calling: Vec<_> = steps().filter(|&node| Some(code.nodes[node].end) == rest).collect();
            return if calling.is_empty() { Position::Unknown } else { Position::Calling(calling) };
        }

        // Finished frames may lie under a choice point, and a clause's slots may hold anything.
        let choice = self.choice_within(segment, frame);
        let slots = code.head.and(self.function_of(frame.function)).and_then(|it| self.count(it, "function-locals"));
        let mut handed = Vec::new();
        let (floor, open) = match (choice, slots) {
            (None, None) | (_, Some(_)) if let Some(course) = &course => {
                let Some(node) = course.nodes.first().and_then(|&node| code.find(node)) else {
                    let is_head = code.head.is_some() && self.role(course.address) != Some(Role::Succeeding);
                    return if is_head { Position::Head } else { Position::Unknown };
                };
                let Some(link) = course.link.filter(|_| course.is_handed_over) else {
                    return Position::Within(vec![node]);
                };
                handed = vec![node];
                waits.push((link, code.outwards(node).take(2).collect()));
                (link, self.with_tails(code, vec![node]))
            }
            (None, None) => match self.body_start(frame) {
                Some(floor) => (floor, self.with_tails(code, (0..code.nodes.len().min(1)).collect())),
                None => return Position::Unknown,
            },
            _ => {
                let hinges = steps().filter_map(|node| code.nodes[node].previous.filter(|&at| !code.nodes[at].is_step));
                (choice.unwrap_or(frame.address + slots.unwrap_or(0)), steps().chain(hinges).collect())
            }
        };
        let above = floor + 1..=frame.top + usize::from(!is_newest);
        let returns = above.filter_map(|at| Some((before(self.return_address(word(at)?)?), word(at - 1), at)));
        let marks: Vec<_> = returns.chain(is_newest.then(|| (self.machine.address(), None, 0))).collect();
        if code.head.is_some() && marks.first().is_some_and(|&(at, ..)| self.layout.stage(at) == Some(Stage::Head)) {
            return Position::Head;
        }
        let among_goals = handed.is_empty() && (choice.is_some() || slots.is_some());
        let found = self.narrow(code, open, &marks, among_goals && is_newest, waits);
        let found = if found.is_empty() { handed } else { found };
        if found.is_empty() { Position::Unknown } else { Position::Within(found) }
    }

    /// The newest choice point among a frame's words.
    pub(crate) fn choice_within(&self, segment: Segment, frame: Frame) -> Option<usize> {
        let newest = self.choices_in(segment).map(|at| segment.shift + at).find(|&address| address <= frame.top);
        newest.filter(|&at| at > frame.address)
    }

    /// Whether what lay just above the frame has been dropped by a throw or a failure.
    fn is_cut_back(&self, frame: Frame) -> bool {
        self.frames().next() == Some(frame)
    }

    /// The stack address of the return address under a function's body, once that is running.
    pub(crate) fn body_start(&self, frame: Frame) -> Option<usize> {
        let is_return = |&at: &usize| self.word(at).is_some_and(|word| self.return_address(word).is_some());
        let first = (frame.address + 1..=frame.top).find(is_return)?;
        (self.word(first) == self.register("exit") && !self.is_clause(frame)).then_some(first)
    }

    /// Follows the `marks`: each word that made a call, with the stack word under its return address and where that
    /// address lies; and then the word that is running. The first belongs to one of the `open` nodes.
    fn narrow(
        &self,
        code: &Code,
        mut open: Vec<usize>,
        marks: &[(Address, Option<Word>, usize)],
        by_goals: bool,
        waits: &mut Vec<Wait>,
    ) -> Vec<usize> {
        let routine = |address| self.layout.symbols.routine_at(address).map(|routine| routine.start());
        let eval = self.layout.symbols.label("eval");
        let word_at = |address: Address| self.machine.control_store()[address].decode().ok();
        let evaluates = |&(address, under, _): &(Address, Option<Word>, usize)| {
            under.filter(|_| {
                word_at(address).is_some_and(|it| it.branch == Branch::CallDispatch && Some(it.next) == eval)
            })
        };
        let (mut found, mut marks) = (vec![], marks.iter().peekable());
        while let Some(mut mark) = marks.next() {
            let address = mark.0;
            let mut fitting: Vec<_> = open.iter().copied().filter(|&node| self.can_run(code, node, address)).collect();
            if fitting.is_empty() || (routine(address) == eval && Some(address) != self.layout.call_entry) {
                break;
            }
            // A subroutine may evaluate operands on its caller's behalf.
            let callee = word_at(address).filter(|word| word.branch == Branch::Call).map(|word| word.next);
            if let Some(next) = marks.next_if(|next| routine(next.0) == callee && evaluates(next).is_some()) {
                mark = next;
            }
            let Some(under) = evaluates(mark) else {
                let goals = self.register("goals").filter(|_| by_goals && found.is_empty() && self.phase().is_none());
                if let Some(goals) = goals.filter(|_| marks.len() <= 1 || callee.is_none()) {
                    fitting.retain(|&node| self.fits_goals(code, node, address, goals));
                }
                return if fitting.is_empty() { found } else { fitting };
            };
            let operand = |node: usize| {
                let (node, is_call) = (&code.nodes[node], Some(code.nodes[node].entry) == self.layout.call_entry);
                match self.layout.operands.get(&address.offset(1)) {
                    Some(&number) => node.operands.get(number),
                    None if self.is_pointer(under) || (is_call && self.kind(under) == "fixnum") => {
                        node.operands.iter().find(|cell| cell.cdr == under)
                    }
                    None if node.is_step => node.operands.first().filter(|cell| cell.cdr == under),
                    None => None,
                }
            };
            // An operand's cell is one node's alone, but for the goal at which two branches meet.
            if fitting.iter().any(|&node| operand(node).is_some() && self.is_pointer(under))
                && !self.layout.operands.contains_key(&address.offset(1))
            {
                fitting.retain(|&node| operand(node).is_some());
            } else if self.kind(under) == "nil" {
                fitting.retain(|&node| !code.nodes[node].is_step || operand(node).is_some());
            }
            waits.push((mark.2, fitting.clone()));
            (found, open) = (vec![], vec![]);
            for node in fitting {
                let exact = operand(node).map(|cell| code.find(cell.car));
                found.push(exact.flatten().unwrap_or(node));
                open.extend(exact.map_or_else(|| code.nodes[node].children.clone(), Vec::from_iter));
            }
            open = self.with_tails(code, open);
        }
        found
    }

    /// The nodes, and all that may run in their places.
    fn with_tails(&self, code: &Code, mut nodes: Vec<usize>) -> Vec<usize> {
        let mut index = 0;
        while let Some(node) = nodes.get(index).map(|&node| &code.nodes[node]) {
            if !self.layout.primitives.contains(&node.entry) && Some(node.entry) != self.layout.call_entry {
                nodes.extend(&node.children);
            }
            index += 1;
        }
        nodes
    }

    /// Whether the word at `address` can run on the node's behalf. A call may turn out to be a primitive's.
    fn can_run(&self, code: &Code, node: usize, address: Address) -> bool {
        let node = &code.nodes[node];
        let runs = |entry| self.flow().operators.get(entry).is_some_and(|words| words.contains(&address));
        let may_be_primitive = match self.kind(node.word) {
            "call" => (self.follow(node.word).and_then(|cell| self.field(cell.car, "symbol-function")))
                .is_none_or(|function| self.kind(function) == "primitive"),
            _ => self.layout.operators.get(&node.entry) == Some(&"funcall"),
        };
        runs(&node.entry) || (may_be_primitive && self.layout.primitives.iter().any(runs))
    }

    /// While a goal runs, `goals` passes from the goal, along its operands, to the next.
    fn fits_goals(&self, code: &Code, node: usize, address: Address, goals: Word) -> bool {
        let node = &code.nodes[node];
        let opening = self.flow().openings.get(&node.entry).is_some_and(|words| words.contains(&address));
        !node.is_step
            || (opening && goals == node.word)
            || node.operands.iter().any(|cell| cell.cdr == goals || cell.car == goals)
            || goals == node.end
    }
}
