//! Recording the front end, so that the past can be run again.

use crate::front_end::{Answer, DraftRequest, FrontEnd, Request, WaitRequest};
use crate::word::Cycles;

/// A front end that asks the one inside it about each cycle only once.
///
/// A machine that is put back to an earlier state gets the recorded input, interrupts and times, and its output and
/// file writes do not happen again. The record goes by cycle number, so nothing needs rewinding.
#[derive(Clone, Debug, Default)]
pub struct Recorder<F> {
    inner: F,
    /// The answers in the order of their cycles, without the commonest, [`Answer::DONE`].
    answers: Vec<(Cycles, Answer)>,
    /// Commands given before this cycle are on record.
    answered_before: Cycles,
    /// The polls that found an interrupt.
    interrupts: Vec<Cycles>,
    /// Polls up to this cycle are on record.
    polled_until: Cycles,
}

impl<F> Recorder<F> {
    pub fn new(inner: F) -> Recorder<F> {
        let start = Cycles(0);
        Recorder { inner, answers: Vec::new(), answered_before: start, interrupts: Vec::new(), polled_until: start }
    }

    pub fn inner(&self) -> &F {
        &self.inner
    }

    pub fn inner_mut(&mut self) -> &mut F {
        &mut self.inner
    }

    pub fn into_inner(self) -> F {
        self.inner
    }

    /// Drops what was recorded after a machine had run `now` cycles. Call it on changing that machine.
    pub fn forget_after(&mut self, now: Cycles) {
        self.answers.truncate(self.answers.partition_point(|&(cycle, _)| cycle < now));
        self.interrupts.truncate(self.interrupts.partition_point(|&cycle| cycle <= now));
        self.answered_before = self.answered_before.min(now);
        self.polled_until = self.polled_until.min(now);
    }

    fn answer(&mut self, now: Cycles, ask: impl FnOnce(&mut F) -> Answer) -> Answer {
        if now < self.answered_before {
            let found = self.answers.binary_search_by_key(&now, |&(cycle, _)| cycle);
            return found.map_or(Answer::DONE, |index| self.answers[index].1.clone());
        }
        let answer = ask(&mut self.inner);
        match answer {
            Answer::NotReady | Answer::OutputClosed => return answer,
            Answer::Number(0) => {}
            _ => self.answers.push((now, answer.clone())),
        }
        self.answered_before = now + Cycles(1);
        answer
    }
}

impl<F: FrontEnd> FrontEnd for Recorder<F> {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        self.answer(now, |inner| inner.serve(now, request))
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        self.answer(now, |inner| inner.serve_draft(now, request))
    }

    fn serve_wait(&mut self, now: Cycles, request: WaitRequest) -> Answer {
        self.answer(now, |inner| inner.serve_wait(now, request))
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        if now > self.polled_until {
            self.polled_until = now;
            self.interrupts.extend(self.inner.interrupt(now).then_some(now));
        }
        self.interrupts.binary_search(&now).is_ok()
    }
}
