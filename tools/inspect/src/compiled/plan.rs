//! What each compiled word does for its Lisp: the forms that it is in, those that it starts, and its part in the frame.
//!
//! A debugger asks at every cycle, so a piece's plan is kept until a word is loaded or the collector runs.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use elis_emulator::{Address, AluOp, Branch, ControlStore, Destination, Instruction, Operand, Pointer, Word};

use crate::moment::Moment;
use crate::view::View;

/// How deep in forms a word is followed.
const DEPTH_LIMIT: usize = 2000;

/// Where a word came from.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    /// The function or clause; for a relation's switch, its name; and for a link, nil.
    pub code: Word,
    /// From the innermost.
    pub nodes: Vec<Word>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Body,
    /// A link has made a frame with so many slots, and this word points `fp` at it.
    Entering(usize),
    /// The interpreter has made the frame, and this word drops the return address from above its slots.
    TakingOver,
    /// It drops the frame.
    Leaving,
    /// It lies between that and the return.
    Returning,
    /// A relation has its frame, and is about to look at its first argument.
    Switching,
    /// If it branches, it calls the relation of its goal.
    Calling,
    /// If it branches, its clause has succeeded.
    Succeeding,
}

#[derive(Debug)]
pub(super) struct Step {
    pub origin: Origin,
    /// Those of its nodes that have no earlier word, from the outermost.
    pub starts: Vec<Word>,
    pub role: Role,
}

#[derive(Debug)]
pub(super) struct Plan {
    start: usize,
    /// Its name, if it is a relation's.
    pub relation: Option<Word>,
    steps: Vec<Step>,
}

impl Plan {
    pub fn at(&self, address: Address) -> Option<&Step> {
        self.steps.get(address.index().checked_sub(self.start)?)
    }

    /// If it is one loop alone, that loop's node. It has a return address, as it would in the interpreter.
    pub fn lone_loop(&self) -> Option<Word> {
        self.steps.first()?.origin.nodes.last().copied()
    }

    pub fn steps(&self) -> impl Iterator<Item = (Address, &Step)> {
        (self.start as u32..).map(Address::new).zip(&self.steps)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plans(Arc<Mutex<Known>>);

#[derive(Debug, Default)]
struct Known {
    /// The store that they were made for, and the word that counts collections.
    era: Option<(ControlStore, Word)>,
    counter: Option<u32>,
    by_start: BTreeMap<usize, Arc<Plan>>,
}

impl View<'_> {
    pub(super) fn origins(&self, record: Word, size: usize) -> Vec<Origin> {
        let origin = |path: Word| {
            let cells = Vec::from_iter(self.cells(path).take(DEPTH_LIMIT));
            let nodes = cells.iter().map(|cell| cell.car).filter(|&node| matches!(self.kind(node), "form" | "call"));
            Origin { code: cells.last().map_or(path, |cell| cell.cdr), nodes: nodes.collect() }
        };
        let paths = self.field(record, "compiled-origins").filter(|&vector| self.kind(vector) == "vector");
        let origins = paths.and_then(|vector| self.block(vector)).into_iter().flatten().map(origin);
        origins.chain(std::iter::repeat_with(Origin::default)).take(size).collect()
    }

    /// That of the piece which has this word, unless a collection is under way.
    pub(super) fn plan(&self, address: Address) -> Option<Arc<Plan>> {
        let layout = self.layout.store.as_ref().filter(|store| address.index() >= store.floor)?;
        (self.is_in_compiled_word() || self.phase().is_none()).then_some(())?;
        let known = &mut *layout.plans.0.lock().unwrap_or_else(PoisonError::into_inner);
        let counter = *known.counter.get_or_insert_with(|| self.constant("collections-symbol").unwrap_or(0) as u32);
        let (store, collections) = (self.machine.control_store(), self.machine.memory().read(counter).cdr);
        // Two stores that share their words are quick to compare, so the one that is kept is always the latest.
        if known.era.replace((store.clone(), collections)).is_none_or(|era| (&era.0, era.1) != (store, collections)) {
            known.by_start.clear();
        }
        let nearest = known.by_start.range(..=address.index()).next_back().map(|(_, plan)| plan);
        if let Some(plan) = nearest.filter(|plan| plan.at(address).is_some()) {
            return Some(plan.clone());
        }
        let (record, words) = self.record_at(address)?;
        let (start, origins) = (words.start, self.origins(record, words.len()));
        let words = Vec::from_iter(store.words()[words].iter().map(|word| word.decode().ok()));
        let is_relation = self.field(record, "compiled-code").is_some_and(|it| matches!(self.kind(it), "cons" | "nil"));
        let relation = self.field(record, "compiled-name").filter(|_| is_relation);
        let mut steps = self.steps(origins, &words, layout.interpret);
        if is_relation {
            self.cast_clauses(&mut steps, &words, start);
        }
        let plan = Arc::new(Plan { start, relation, steps });
        known.by_start.insert(start, plan.clone());
        Some(plan)
    }

    fn steps(&self, origins: Vec<Origin>, words: &[Option<Instruction>], interpret: Option<Address>) -> Vec<Step> {
        let fp = self.layout.frames.map(|frames| Destination::Register(frames.pointer));
        let word = |index: usize| words.get(index).copied().flatten();
        let pops_fp =
            |index| word(index).is_some_and(|it| Some(it.transfer.destination()) == fp && it.a == Operand::Stack);
        let under_sp = |index, to| {
            let is_one = |it: &Instruction| it.alu == AluOp::Sub && it.a == Operand::Pointer(Pointer::Sp);
            let word = word(index).filter(|it| is_one(it) && Some(it.transfer.destination()) == to)?;
            match word.b {
                Operand::Small(number) => Some(usize::from(number)),
                Operand::K => Some(usize::from(word.k)),
                _ => None,
            }
        };
        // The interpreter announces a form that it is handed.
        let hands_over =
            |it: &Instruction| matches!(it.branch, Branch::Go | Branch::Call) && Some(it.next) == interpret;
        let handed = origins.iter().zip(words).filter(|(_, word)| word.as_ref().is_some_and(hands_over));
        let mut seen: HashSet<Word> = handed.filter_map(|(origin, _)| origin.nodes.first().copied()).collect();
        let mut is_gone = false;
        let step = |(index, origin): (usize, Origin)| {
            let is_outside = origin.nodes.is_empty() && self.kind(origin.code) == "function";
            let role = match under_sp(index, fp) {
                _ if is_gone || pops_fp(index) => Role::Returning,
                _ if pops_fp(index + 1) => Role::Leaving,
                Some(slots) if is_outside => Role::Entering(slots),
                _ if is_outside && under_sp(index, Some(Destination::Pointer(Pointer::Sp))).is_some() => {
                    Role::TakingOver
                }
                _ => Role::Body,
            };
            is_gone = role == Role::Returning && word(index).is_some_and(|word| word.branch == Branch::None);
            let starts = origin.nodes.iter().rev().copied().filter(|&node| seen.insert(node)).collect();
            Step { origin, starts, role }
        };
        origins.into_iter().enumerate().map(step).collect()
    }

    pub(crate) fn role(&self, address: Address) -> Option<Role> {
        Some(self.plan(address)?.at(address)?.role)
    }

    /// The forms that start with the next word, if it is a compiled one; from the outermost.
    pub(crate) fn compiled_starts(&self) -> Vec<Word> {
        let address = self.machine.address();
        self.plan(address).and_then(|plan| Some(plan.at(address)?.starts.clone())).unwrap_or_default()
    }

    /// The compiled words at which the machine may be at one of the moments that `is_wanted`, until it loads another.
    pub fn compiled_points(&self, is_wanted: impl Fn(Moment) -> bool) -> Vec<Address> {
        let is_point = |step: &Step| {
            let moment = match step.role {
                Role::Entering(_) => Some(Moment::Enter),
                Role::Leaving => Some(Moment::Leave),
                Role::Calling => Some(Moment::Relation),
                Role::Succeeding => Some(Moment::Succeed),
                _ => None,
            };
            moment.is_some_and(&is_wanted)
                || !step.starts.is_empty() && (is_wanted(Moment::Form) || is_wanted(Moment::Step))
        };
        let plans = self.records().filter_map(|(_, words)| self.plan(Address::new(words.start as u32)));
        plans.flat_map(|plan| Vec::from_iter(plan.steps().filter(|it| is_point(it.1)).map(|it| it.0))).collect()
    }

    /// How far a compiled word is from the start of its piece.
    pub fn offset_in_piece(&self, address: Address) -> Option<usize> {
        Some(address.index() - self.plan(address)?.start)
    }

    /// Whether a compiled word runs just once in each call of its piece. Every call runs one such word.
    pub fn is_entrance(&self, address: Address) -> bool {
        matches!(self.role(address), Some(Role::Entering(_) | Role::TakingOver | Role::Switching))
    }
}
