//! What a head's `_` has matched. No slot keeps that, but the goal that waits for the clause may.

use elis_emulator::Word;

use super::PART_LIMIT;
use super::term::Writer;
use crate::model::Frame;
use crate::view::View;

/// The most clauses of one predicate that are searched for a last call.
const CLAUSE_LIMIT: usize = 32;
/// The operators of the steps that call a relation.
const CALLS: [&str; 3] = ["goal", "term-goal", "call-goal"];

impl View<'_> {
    /// Each `_` of the head whose value is certain, with that value.
    pub(super) fn anonymous_values(&self, frame: Frame, head: Word) -> Option<Vec<(Word, Word)>> {
        let (caller, head) = (self.caller_of(frame)?, self.cons(head)?);
        let chart = self.chart(caller.function)?;
        let goal = self.cons(chart.text(self.running_node(caller, &chart)?)?)?;
        (goal.car == head.car && self.keeps_its_frame(head.car)?).then_some(())?;
        let (variables, mut reader) = (self.logic_slots(caller)?, Writer::new(*self, 0));
        reader.variables = &variables;
        let parts =
            |term| self.cons(term).map(|cell| vec![cell.car, cell.cdr]).or_else(|| Some(self.compound(term)?.1));
        let (mut values, mut waiting) = (Vec::new(), vec![(head.cdr, goal.cdr, self.owner_of_text(caller.function))]);
        for _ in 0..PART_LIMIT {
            let Some((pattern, term, clause)) = waiting.pop() else { break };
            reader.clause = clause;
            let (term, clause) = reader.resolve(term);
            if let Some((patterns, terms)) = parts(pattern).zip(parts(term)) {
                waiting.extend(patterns.into_iter().zip(terms).map(|(pattern, term)| (pattern, term, clause)));
            } else if self.variable_name(frame.function, pattern).is_some_and(|name| name.datum() == 0)
                && !matches!(self.kind(term), "local" | "variable")
                && clause.is_none_or(|clause| self.variables_of(clause, term).is_empty())
            {
                values.push((pattern, term));
            }
        }
        Some(values)
    }

    /// The clause's frame just under this one, unless a seam lies between them.
    fn caller_of(&self, frame: Frame) -> Option<Frame> {
        let segment = self.segment_of(frame.address)?;
        let at = self.stack_word(frame.address, "frame-caller")?.datum() as usize;
        let address = Some(segment.shift + at).filter(|&address| at >= segment.floor && address < frame.address)?;
        let function = self.stack_word(address, "frame-function")?;
        Some(Frame { address, function, top: self.frame_base(frame).checked_sub(1)? }).filter(|&it| self.is_prolog(it))
    }

    /// Whether no clause of the predicate ends in a call, which would give its frame to another goal.
    fn keeps_its_frame(&self, predicate: Word) -> Option<bool> {
        let (mut entry, last) =
            (self.field(predicate, "symbol-first-entry")?, self.field(predicate, "symbol-last-entry")?);
        for _ in 0..CLAUSE_LIMIT {
            let code = self.code(self.field(entry, "entry-clause")?, true)?;
            let mut ends = code.nodes.iter().filter(|node| node.is_step && self.kind(node.end) == "nil");
            if ends.any(|node| self.layout.operators.get(&node.entry).is_some_and(|name| CALLS.contains(name))) {
                break;
            }
            if entry == last {
                return Some(true);
            }
            entry = self.field(entry, "entry-next")?;
        }
        Some(false)
    }
}
