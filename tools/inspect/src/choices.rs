//! The choice points.

use std::collections::HashSet;
use std::ops::Range;

use elis_emulator::{STACK_WORDS, Word};

use crate::backtrace::VALUE_LIMIT;
use crate::model::Choice;
use crate::moment::Moment;
use crate::seams::Segment;
use crate::view::View;

const CLAUSES_SHOWN: usize = 4;
/// The relation that hands out the solutions of Prolog's built-in predicates.
const SOLUTIONS: &str = "item-or-rest";

/// The routines that make a choice point within a clause, each with the words for it.
const BRANCHES: [(&str, &str, &str); 2] =
    [("or-goal", "a disjunction", "its other branch"), ("leave-catch", "a catch", "its goal again")];

impl<'a> View<'a> {
    /// From the newest to the oldest, with those that have been spilled. Each is worked out as it is taken.
    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<'a> {
        let view = *self;
        self.all_choices().filter_map(move |(segment, at)| view.choice(segment.shift, segment.shift + at))
    }

    /// How many there are, which is much quicker to learn.
    pub fn choice_count(&self) -> usize {
        self.all_choices().count()
    }

    /// A seam gives way to the choice points that it hides.
    fn all_choices(&self) -> impl Iterator<Item = (Segment, usize)> + use<'a> {
        let (view, mut segments, mut open) = (*self, self.segments(), Vec::new());
        let (fp, mut entered) = (self.constant("choice-fp").unwrap_or(0) as isize, HashSet::new());
        std::iter::from_fn(move || {
            loop {
                if open.is_empty() {
                    open.push(segments.next().map(|segment| (segment, view.choices_in(segment)))?);
                }
                let (segment, links) = open.last_mut()?;
                let (segment, link) = (*segment, links.next());
                let word = |at: usize| view.word((segment.shift + at).checked_add_signed(fp)?);
                match link {
                    Some(at) if word(at).is_none_or(|word| view.kind(word) != "mark") => return Some((segment, at)),
                    Some(at) => {
                        let hidden = view.choice_seam(segment, at).and_then(|seam| seam.hidden);
                        open.extend(hidden.filter(|it| entered.insert(it.shift)).map(|it| (it, view.choices_in(it))));
                    }
                    None => _ = open.pop(),
                }
            }
        })
    }

    /// The addresses that one segment's choice points have in it.
    pub(crate) fn choices_in(&self, segment: Segment) -> impl Iterator<Item = usize> + use<'a> {
        self.chain(segment, segment.choice, |kind| kind == "choice-frame")
    }

    /// The addresses of a chain's links, each of which holds that of the one before. One above `sp` has been dropped.
    pub(crate) fn chain(
        &self,
        segment: Segment,
        newest: usize,
        is_link: fn(&str) -> bool,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let view = *self;
        let link = move |at: usize| {
            let word = view.word(segment.shift + at).filter(|_| (segment.floor..STACK_WORDS).contains(&at))?;
            is_link(view.kind(word)).then_some((at, word.datum() as usize))
        };
        std::iter::successors(link(newest), move |&(at, older)| link(older).filter(|_| older < at))
            .filter_map(move |(at, _)| (at <= segment.top).then_some(at))
    }

    /// A choice point's words, and how many of them are a goal's arguments; a barrier has no goal.
    pub(crate) fn choice_extent(&self, address: usize) -> Option<(Range<usize>, Option<usize>)> {
        let below = |offset, more| address.checked_add_signed(self.constant(offset)? as isize)?.checked_sub(more);
        if let Some(arity) = self.compiled_arity(address) {
            return Some((below("choice-alternative", arity)?..address + 1, Some(arity)));
        }
        if self.kind(self.stack_word(address, "choice-alternative")?) != "entry" {
            return Some((below("choice-alternative", 0)?..address + 1, None));
        }
        let arity = self.stack_word(address, "choice-arity")?.datum() as usize;
        Some((below("choice-arity", arity)?..address + 1, Some(arity)))
    }

    /// What made a choice point within a clause, and what it has left to try.
    pub(crate) fn branch_at(&self, address: usize) -> Option<(&'static str, &'static str)> {
        let symbols = &self.layout.symbols;
        let resume = elis_emulator::Address::new(self.stack_word(address, "choice-resume")?.datum());
        let start = symbols.routine_at(resume)?.start();
        let (_, goal, rest) = BRANCHES.into_iter().find(|(routine, ..)| symbols.label(routine) == Some(start))?;
        Some((goal, rest))
    }

    fn choice(&self, shift: usize, address: usize) -> Option<Choice> {
        let (addresses, arity) = self.choice_extent(address)?;
        let frame = shift + self.stack_word(address, "choice-fp")?.datum() as usize;
        let Some(arity) = arity else {
            let rest =
                |usual: &str| self.branch_goal(address, frame).map_or(usual.into(), |goal| format!("{usual}, {goal}"));
            let (goal, rest) = self.branch_at(address).map(|(goal, usual)| (goal.into(), rest(usual))).unzip();
            return Some(Choice { addresses, frame, goal, clauses: Vec::from_iter(rest), more: false });
        };
        let (first, next, last) = if self.compiled_arity(address).is_some() {
            // Behind its gate, the alternative is (arity entry . last).
            let entries = self.cons(self.cons(self.behind_gate(self.word(addresses.start)?))?.cdr)?;
            (addresses.start + 1, entries.car, entries.cdr)
        } else {
            let word = |name| self.stack_word(address, name);
            (addresses.start, word("choice-alternative")?, word("choice-last")?)
        };
        let entries = std::iter::successors(Some(next), |&at| self.field(at, "entry-next").filter(|_| at != last));
        let mut clauses = entries.map_while(|entry| self.field(entry, "entry-clause")).peekable();
        let name = clauses.peek().and_then(|&clause| self.name_of(clause));
        if name.is_some_and(|name| self.is_named(name, SOLUTIONS)) {
            let (goal, clauses) = (Some("a built-in predicate".into()), vec!["its next solution".into()]);
            return Some(Choice { addresses, frame, goal, clauses, more: false });
        }
        let predicate = name.filter(|&name| self.is_predicate(name));
        let arguments: Vec<_> = (first..).take(arity.min(STACK_WORDS)).filter_map(|at| self.word(at)).collect();
        let goal = Some(self.goal_text(name, &arguments));
        let head = |clause| {
            let head = self.cons(self.field(clause, "function-text")?)?.car;
            Some(
                predicate.map_or_else(|| self.print(head, VALUE_LIMIT), |_| self.print_goal(clause, head, VALUE_LIMIT)),
            )
        };
        let heads = clauses.by_ref().take(CLAUSES_SHOWN).map_while(head).collect();
        Some(Choice { addresses, frame, goal, clauses: heads, more: clauses.next().is_some() })
    }

    /// The goal whose relation is about to be called, or one of whose clauses is about to be tried.
    pub fn goal_being_called(&self) -> Option<String> {
        let name = match self.moment()? {
            _ if let Some((name, arity, _)) = self.compiled_call() => {
                return Some(self.goal_text(Some(name), self.machine.stack().get(..arity)?));
            }
            Moment::Relation => self.register("fourth")?,
            Moment::Try => self.name_of(self.field(self.register("alternative")?, "entry-clause")?)?,
            _ => return None,
        };
        Some(self.goal_text(Some(name), self.machine.stack().get(..self.register("arity")?.datum() as usize)?))
    }

    fn goal_text(&self, name: Option<Word>, arguments: &[Word]) -> String {
        name.filter(|&name| self.is_predicate(name)).map(|it| self.print_call(it, arguments)).unwrap_or_else(|| {
            let arguments: String = arguments.iter().map(|&it| format!(" {}", self.print(it, VALUE_LIMIT))).collect();
            format!("({}{arguments})", name.map_or("?".into(), |name| self.print_name(name)))
        })
    }

    /// The first goal of the branch that a choice point has left to try, as Prolog.
    fn branch_goal(&self, address: usize, frame: usize) -> Option<String> {
        let (clause, branch) =
            (self.stack_word(frame, "frame-function")?, self.stack_word(address, "choice-alternative")?);
        let (_, text) = self.goal_texts(clause).find(|&(step, _)| step == self.behind_gate(branch))?;
        Some(self.print_goal(clause, text, VALUE_LIMIT))
    }
}
