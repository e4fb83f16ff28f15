use elis_debugger::{Console, Reason, Session, Status};
use elis_emulator::{Cycles, FrontEnd, Memory};
use elis_host::MemoryHost;
use elis_image::Image;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Reads a line, backtracks, collects and prints.
pub const BUSY: &str =
    "(let ((line (read-line))) (print (all *x (! (= *x 1) (= *x 2)))) (gc) (print line) (length line))";

pub fn on(host: impl FrontEnd + 'static) -> Session {
    let image = Image::read(elis_roms::IMAGE).unwrap();
    let machine = image.boot(Memory::MIN_CELLS).unwrap();
    Session::new(machine, image.microcode().clone(), Box::new(host), Console::Own).with_limit(Cycles(100_000_000))
}

pub fn entered(mut session: Session) -> Session {
    session.find_form();
    session.settle();
    assert_eq!(*session.reason(), Reason::FormBegins, "{}", session.console());
    session
}

/// Stopped where the form begins, once the definitions have been evaluated.
pub fn at(definitions: &str, form: &str) -> Session {
    let host = MemoryHost::new().with_carried(Image::read(elis_roms::IMAGE).unwrap().files().clone());
    entered(on(host.with_arguments(["eval", definitions, "debug", form])))
}

/// Carries out a command to its end, and gives the cycle.
#[track_caller]
pub fn go(session: &mut Session, command: &str) -> u64 {
    session.execute(command).unwrap();
    assert_eq!(session.settle(), Status::Stopped);
    session.machine().cycles().0
}

pub fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(1982), failure_persistence: None, ..Config::default() })
}
