use elis_debugger::Reason;
use elis_emulator::{Cycles, Place, Pointer, Unplugged};

use crate::support::{at, go};

const PROGRAM: &str = "(defun down (n) (if (= n 0) nil (cons (* n n) (down (- n 1))))) (assert (p 1)) (assert (p 2))";
const FORM: &str = "(list (down 3) (all *x (p *x)) (ignore-errors (car 5)))";

/// The cycles at which `continue` stops inside the form; `reverse-continue` must find each, `lag` cycles earlier.
fn stops(command: &str, lag: u64) -> Vec<u64> {
    let mut session = at(PROGRAM, FORM);
    let start = session.machine().cycles();
    let end = go(&mut session, "continue");
    go(&mut session, &format!("goto {start}"));
    session.execute(&format!("{command} cycle > {start} and cycle < {end}")).unwrap();
    let stops = Vec::from_iter(std::iter::repeat_with(|| go(&mut session, "continue")).take_while(|&stop| stop < end));
    for stop in stops.iter().rev().take(3) {
        assert_eq!(go(&mut session, "reverse-continue"), stop - lag, "{command}");
    }
    stops
}

#[test]
fn breakpoints_stop_at_the_same_cycles_in_both_directions() {
    for (command, count) in [
        ("break call down if", 4),
        ("break call down if stack[fp + 1] = 2 and", 1),
        ("break call p if", 1),
        ("break error if", 1),
        ("break car.body if value is not cons and value = 5 and", 1),
        ("break gc if", 0),
    ] {
        assert_eq!(stops(command, 0).len(), count, "{command}");
    }
    assert!(!stops("break fail if", 0).is_empty());
}

#[test]
fn watchpoints_see_every_write_that_the_reference_makes() {
    let mut session = at(PROGRAM, FORM);
    let mut machine = session.machine().clone();
    let (start, end) = (machine.cycles(), Cycles(go(&mut session, "continue")));
    let (slot, free) = (machine.pointer(Pointer::Sp) + 9, machine.register(17).datum());
    let cycles = Vec::from_iter((start.0..end.0 - 1).map(|_| machine.step(&mut Unplugged).unwrap()));
    for (name, place) in [
        ("goals".into(), Place::Register(6)),
        ("p1".into(), Place::Pointer(Pointer::P1)),
        ("spare.cdr".into(), Place::Cdr(3)),
        (format!("stack[{slot}]"), Place::Stack(slot)),
        (format!("cell[{free}].car"), Place::MemoryCar(free)),
    ] {
        let writes = cycles.iter().filter(|cycle| cycle.writes().any(|written| written == place));
        let expected = Vec::from_iter(writes.map(|cycle| cycle.number.0 + 1));
        assert!(!expected.is_empty(), "{name}");
        assert_eq!(stops(&format!("watch {name} if"), 1), expected, "{name}");
    }
}

#[test]
fn next_passes_over_a_call_and_finish_comes_out_of_it() {
    let mut session = at(PROGRAM, FORM);
    let calls =
        |cycle: elis_emulator::Cycle| cycle.instruction.branch.is_call() && cycle.execution.is_some_and(|it| it.taken);
    while !calls(session.machine().preview().unwrap()) {
        go(&mut session, "step");
    }
    let (call, address) = (session.machine().cycles(), session.machine().address());
    let after = go(&mut session, "next");
    assert!(after > call.0 + 1 && session.machine().address() == address.offset(1));
    go(&mut session, &format!("goto {}", call.0 + 1));
    assert_eq!(go(&mut session, "finish"), after);
}

#[test]
fn form_goes_through_the_programs_own_forms() {
    let mut session = at("(defun f (x) (car (cdr x)))", "(f '(1 2))");
    let mut forms = Vec::new();
    while let Reason::Form(_) | Reason::FormBegins = session.reason() {
        go(&mut session, "form");
        forms.push(session.reason().to_string());
    }
    assert_eq!(forms, ["starting (car (cdr x))", "starting (cdr x)", "the form returned 2"]);
}
