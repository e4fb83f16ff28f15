//! What each word of the stack is for.

use std::ops::Range;

use crate::model::{Frame, Part, StackWord};
use crate::view::View;

/// The words of each kind of link of the dynamic chain, from the link down.
const LINKS: [(&str, &str, &[&str]); 4] = [
    ("bind-frame", "special binding", &["link", "earlier value", "symbol"]),
    ("catch-frame", "catch", &["link", "fp", "tag"]),
    ("protect-frame", "unwind-protect", &["link", "fp", "cleanup form"]),
    ("hinge-frame", "hinge", &["link"]),
];
const CHOICE_WORDS: [(&str, &str); 8] = [
    ("choice-link", "link"),
    ("choice-resume", "resume at"),
    ("choice-trail", "trail"),
    ("choice-fp", "fp"),
    ("choice-alternative", "next entry"),
    ("choice-last", "last entry"),
    ("choice-key", "key"),
    ("choice-arity", "arity"),
];
/// From the link down.
const CHOICE_SEAM_WORDS: [&str; 6] = ["link", "resume at", "trail", "words spilled", "fp", "goals to come"];
const SEAM_WORDS: [(&str, &str); 5] = [
    ("seam-older", "chunk"),
    ("seam-offset", "offset"),
    ("seam-link", "last link"),
    ("seam-caller", "words spilled"),
    ("seam-choice-point", "last choice"),
];

/// The words that were asked for, lowest first.
struct Window {
    addresses: Range<usize>,
    words: Vec<StackWord>,
}

impl Window {
    fn shows(&self, part: &Range<usize>) -> bool {
        part.start < self.addresses.end && self.addresses.start < part.end
    }

    /// A later part takes its words from an earlier one, as a catch does from the frame that it lies in.
    fn claim(&mut self, addresses: Range<usize>, part: Part, title: &str, role: impl Fn(usize) -> String) {
        for word in self.words.iter_mut().filter(|word| addresses.contains(&word.address)) {
            (word.part, word.role, word.is_base) = (Some(part), role(word.address), word.address == addresses.start);
            word.title = (word.address + 1 == addresses.end).then(|| title.to_owned());
        }
    }
}

impl View<'_> {
    /// The words at these addresses, highest first. A frame's part is its fixed words and slots; temporaries have none.
    pub fn stack_words(&self, addresses: Range<usize>) -> Vec<StackWord> {
        let stack = self.machine.stack();
        let addresses = addresses.start.min(stack.len())..addresses.end.min(stack.len());
        let plain = |address| StackWord {
            address,
            word: stack[address],
            role: String::new(),
            part: None,
            title: None,
            is_base: false,
        };
        let mut window = Window { words: addresses.clone().map(plain).collect(), addresses: addresses.clone() };
        if let Some(words) = self.constant("goal-arguments") {
            let arity = self.register("arity").map_or(0, |word| word.datum() as usize).min(words as usize);
            window.claim(0..arity, Part::GoalArguments, "goal's arguments", |at| format!("argument {}", at + 1));
        }
        let resident = self.resident();
        for frame in self.frames_of(resident).take_while(|frame| frame.top >= addresses.start) {
            if window.shows(&(self.frame_base(frame)..frame.top + 1)) {
                self.claim_frame(&mut window, frame);
            }
        }
        let links = self.chain(resident, self.register("dynamic").map_or(0, |word| word.datum() as usize), |kind| {
            LINKS.iter().any(|link| link.0 == kind)
        });
        for link in links.take_while(|&link| link >= addresses.start) {
            let Some((_, title, roles)) = LINKS.iter().find(|kind| kind.0 == self.kind(stack[link])) else { continue };
            let words = (link + 1).saturating_sub(roles.len())..link + 1;
            if window.shows(&words) {
                window.claim(words, Part::Dynamic, title, |at| roles[link - at].into());
            }
        }
        for link in self.choices_in(resident).take_while(|&link| link >= addresses.start) {
            if let Some(seam) = self.choice_seam(resident, link) {
                let words = link + 1 - seam.words..link + 1;
                window.claim(words.clone(), Part::Choice, "seam: spilled choice points", |at| match link - at {
                    _ if at == words.start => "chunk".into(),
                    depth => CHOICE_SEAM_WORDS.get(depth).copied().unwrap_or_default().into(),
                });
                continue;
            }
            let Some((words, arity)) = self.choice_extent(link).filter(|(words, _)| window.shows(words)) else {
                continue;
            };
            let (start, is_compiled) = (words.start, self.compiled_arity(link).is_some());
            let is_barrier = arity.is_none() && self.branch_at(link).is_none();
            window.claim(words, Part::Choice, if is_barrier { "barrier" } else { "choice point" }, |at| {
                match CHOICE_WORDS.iter().find(|(name, _)| self.constant(name) == Some(at as i64 - link as i64)) {
                    _ if is_compiled && at == start => "what is left to try".into(),
                    _ if is_compiled && Some(at - start) <= arity => format!("argument {}", at - start),
                    _ if is_barrier && at == start => "value on failure".into(),
                    _ if arity.is_none() && at == start => "what is left to try".into(),
                    Some(&(_, role)) => role.into(),
                    None => format!("argument {}", at - start + 1),
                }
            });
        }
        self.claim_seam(&mut window);
        window.words.reverse();
        window.words
    }

    fn claim_seam(&self, window: &mut Window) {
        let Some(seam) = self.layout.seam else { return };
        let title = match self.stack_offset() {
            0 => "seam: nothing is spilled".into(),
            words => format!("seam: {words} words lie under it"),
        };
        window.claim(seam.older..seam.base, Part::Frame, &title, |at| {
            SEAM_WORDS.iter().find(|(name, _)| self.constant(name) == Some(at as i64)).map_or("", |word| word.1).into()
        });
    }

    fn claim_frame(&self, window: &mut Window, frame: Frame) {
        let (function, is_clause) = (self.function_of(frame.function), self.is_clause(frame));
        let (exit, last) = (self.body_start(frame), self.last_slot(frame));
        let slots = function
            .filter(|_| is_clause && !self.is_empty_frame(frame))
            .and_then(|clause| self.count(clause, "function-locals"));
        let top = exit.or(last).unwrap_or(frame.address + slots.unwrap_or(0)).min(frame.top);
        let parameters = last.and(function).and_then(|function| self.parameters(function)).unwrap_or_default();
        let named = function.map(|function| self.named_slots(function)).unwrap_or_default();
        let is = |at: usize, offset| self.constant(offset) == Some(at as i64 - frame.address as i64);
        window.claim(self.frame_base(frame)..top + 1, Part::Frame, &self.frame_name(frame), |at| match at {
            _ if is(at, "frame-function") => if is_clause { "clause" } else { "function" }.into(),
            _ if is(at, "frame-caller") => "caller's fp".into(),
            _ if is(at, "frame-return") => if is_clause { "goals to come" } else { "return address" }.into(),
            _ if at <= frame.address => "choice, for a cut".into(),
            _ if Some(at) == exit => "exit".into(),
            _ => parameters.get(at - frame.address - 1).cloned().unwrap_or_else(|| {
                // Disjoint scopes share slots, so one may have several names.
                let sharing = named.iter().filter(|(_, slot)| slot.datum() as usize == at - frame.address);
                let names: Vec<_> = sharing.map(|&(name, _)| self.print_name(name)).collect();
                if names.is_empty() { format!("slot {}", at - frame.address) } else { names.join("/") }
            }),
        });
    }
}
