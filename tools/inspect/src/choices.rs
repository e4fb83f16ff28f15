//! The choice points.

use std::ops::Range;

use elis_emulator::Word;

use crate::backtrace::VALUE_LIMIT;
use crate::model::Choice;
use crate::view::View;

const CLAUSES_SHOWN: usize = 4;

/// The routines that make a choice point within a clause, each with the words for it.
const BRANCHES: [(&str, &str, &str); 2] =
    [("or-goal", "a disjunction", "its other branch"), ("leave-catch", "a catch", "its goal again")];

impl<'a> View<'a> {
    /// From the newest to the oldest. Each is worked out as it is taken.
    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<'a> {
        let view = *self;
        self.choice_addresses().filter_map(move |address| view.choice(address))
    }

    /// How many there are, which is much quicker to learn.
    pub fn choice_count(&self) -> usize {
        self.choice_addresses().count()
    }

    pub(crate) fn choice_addresses(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.chain("choice", |kind| kind == "choice-frame")
    }

    /// The addresses of a chain's links, each of which holds that of the one before. One above `sp` has been dropped.
    pub(crate) fn chain(&self, register: &str, is_link: fn(&str) -> bool) -> impl Iterator<Item = usize> + use<'a> {
        let (view, stack, sp) = (*self, self.machine.stack(), self.sp());
        let link = move |word: Word| {
            Some(word.datum() as usize).filter(|&at| at > 0 && stack.get(at).is_some_and(|&it| is_link(view.kind(it))))
        };
        let newest = self.register(register).and_then(link);
        std::iter::successors(newest, move |&at| link(stack[at]).filter(|&older| older < at))
            .filter(move |&at| at <= sp)
    }

    /// A choice point's words, and how many of them are a goal's arguments; a barrier has no goal.
    pub(crate) fn choice_extent(&self, address: usize) -> Option<(Range<usize>, Option<usize>)> {
        let below = |offset, more| address.checked_add_signed(self.constant(offset)? as isize)?.checked_sub(more);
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

    fn choice(&self, address: usize) -> Option<Choice> {
        let (addresses, arity) = self.choice_extent(address)?;
        let frame = self.stack_word(address, "choice-fp")?.datum() as usize;
        let Some(arity) = arity else {
            let (goal, rest) = self.branch_at(address).map(|(goal, rest)| (goal.into(), rest.into())).unzip();
            return Some(Choice { addresses, frame, goal, clauses: Vec::from_iter(rest), more: false });
        };
        let (next, last) = (self.stack_word(address, "choice-alternative")?, self.stack_word(address, "choice-last")?);
        let entries = std::iter::successors(Some(next), |&at| self.field(at, "entry-next").filter(|_| at != last));
        let mut clauses = entries.map_while(|entry| self.field(entry, "entry-clause")).peekable();
        let name = clauses.peek().and_then(|&clause| self.name_of(clause)).map_or("?".into(), |it| self.print_name(it));
        let arguments = self.machine.stack()[addresses.start..][..arity].iter();
        let arguments: String = arguments.map(|&word| format!(" {}", self.print(word, VALUE_LIMIT))).collect();
        let head = |clause| Some(self.print(self.cons(self.field(clause, "function-text")?)?.car, VALUE_LIMIT));
        let heads = clauses.by_ref().take(CLAUSES_SHOWN).map_while(head).collect();
        let goal = Some(format!("({name}{arguments})"));
        Some(Choice { addresses, frame, goal, clauses: heads, more: clauses.next().is_some() })
    }
}
