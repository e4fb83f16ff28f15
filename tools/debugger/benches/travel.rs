//! How fast a session runs and goes back, and how much its history takes, over a billion cycles.

use std::time::{Duration, Instant};

use elis_debugger::{Console, Session, Status};
use elis_emulator::{Cycles, Fast, Memory};
use elis_host::MemoryHost;
use elis_image::Image;

/// Calls, and enough consing to change all of memory over and over.
const PROGRAM: &str = "(defun tak (x y z) (if (< y x) (tak (tak (1- x) y z) (tak (1- y) z x) (tak (1- z) x y)) z))
                       (defun never () (list))";
const FORM: &str = "(dotimes (i 1000000) (tak 12 8 4) (make-list 20000 :initial-element i))";
const ROUND: Cycles = Cycles(20_000_000);
/// What the screen gives a session at a time.
const SLICE: Cycles = Cycles(1 << 18);

/// The time that a command takes, and that its longest slice does.
fn time(session: &mut Session, command: &str) -> (Duration, Duration) {
    let (start, mut longest) = (Instant::now(), Duration::ZERO);
    session.execute(command).unwrap();
    while session.status() == Status::Running {
        let slice = Instant::now();
        session.run(SLICE);
        longest = longest.max(slice.elapsed());
    }
    (start.elapsed(), longest)
}

fn main() {
    let image = Image::read(elis_roms::IMAGE).unwrap();
    let host = MemoryHost::new().with_file("p.tao", PROGRAM).with_arguments(["load", "p.tao", "debug", FORM]);
    let machine = image.boot(Memory::MIN_CELLS).unwrap();
    let mut session = Session::new(machine, image.microcode().clone(), Box::new(host), Console::Own);
    session.find_form();
    session.settle();

    for breakpoint in [
        "break fail",
        "break car if value is string",
        "break call never",
        "break p.tao:2",
        "watch cell[0]",
        "watch stack[9000] if cycle = 0",
        "watch count if cycle = 0",
    ] {
        session.execute(breakpoint).unwrap();
        let (mut plain, mut watched) = (Duration::MAX, Duration::MAX);
        for _ in 0..5 {
            let (mut machine, start) = (session.machine().clone(), Instant::now());
            let end = machine.cycles() + ROUND;
            machine.run(&mut Fast::new(), &mut MemoryHost::new(), end);
            plain = plain.min(start.elapsed());
            watched = watched.min(time(&mut session, &format!("step {ROUND}")).0);
            assert_eq!(session.machine().cycles(), end, "{}", session.reason());
        }
        println!("{breakpoint}: {:.0}% of the engine's speed", 100.0 * plain.div_duration_f64(watched));
        session.execute("delete").unwrap();
    }

    let mut tests: Vec<Duration> = (0..41).map(|_| time(&mut session, "expect (< 1 2)").0).collect();
    tests.sort();
    println!("a test in Lisp: median {:.1?}", tests[tests.len() / 2]);

    let end = session.machine().cycles();
    session.execute("watch stack[9000] if cycle = 0").unwrap();
    let backwards = time(&mut session, "reverse-continue").0;
    let searched = end - session.machine().cycles();
    session.execute("delete").unwrap();
    let forwards = time(&mut session, &format!("step {searched}")).0;
    let share = 100.0 * forwards.div_duration_f64(backwards);
    println!("reverse-continue with a watch on a stack word: {share:.0}% of the speed forwards with none");

    let (_, longest) = time(&mut session, "goto 1000000000");
    println!("history: {} MB; longest slice: {longest:.1?}", session.history_bytes() >> 20);
    let mut steps: Vec<Duration> = Vec::new();
    for _ in 0..41 {
        steps.push(time(&mut session, "back").0);
        time(&mut session, "back 100000");
    }
    steps.sort();
    println!("back: median {:.1?}, longest {:.1?}", steps[steps.len() / 2], steps[steps.len() - 1]);
    println!("goto 500000000: {:.1?}", time(&mut session, "goto 500000000").0);
}
