//! The two consoles: buffering, closed pipes, waiting and interrupts.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use elis_emulator::{Answer, Channel, Cycles, FrontEnd, Request, WaitRequest};
use elis_host::{Host, MemoryFiles, MemoryHost, Terminal};

use crate::{ask, read_on};

fn terminal(input: &'static str, output: io::PipeWriter) -> Host<Terminal, MemoryFiles> {
    let errors = output.try_clone().unwrap();
    Host::from_parts(Terminal::new(input.as_bytes(), output, errors, Arc::default()), MemoryFiles::default())
}

fn chatter(host: &mut dyn FrontEnd) {
    for (channel, text) in
        [(Channel::OUTPUT, "a"), (Channel::OUTPUT, "語"), (Channel::ERROR, "!"), (Channel::OUTPUT, "b")]
    {
        assert_eq!(ask(host, Request::Write(channel, text)), Answer::DONE);
    }
}

#[test]
fn output_and_errors_come_out_in_order_and_none_is_lost_at_the_end() {
    let (screen, output) = io::pipe().unwrap();
    chatter(&mut terminal("", output));
    assert_eq!(io::read_to_string(screen).unwrap(), "a語!b");

    let mut host = MemoryHost::new();
    chatter(&mut host);
    assert_eq!([host.console.output(), host.console.errors(), host.console.transcript()], ["a語b", "!", "a語!b"]);
    assert_eq!((host.console.take_written().len(), host.console.transcript()), (3, String::new()));
}

#[test]
fn a_prompt_is_shown_before_input_is_read() {
    let (mut screen, output) = io::pipe().unwrap();
    let mut echo = output.try_clone().unwrap();
    let mut host = terminal("t", output);
    ask(&mut host, Request::Write(Channel::OUTPUT, "> "));
    assert_eq!(read_on(&mut host, Channel::INPUT), ("t".into(), Answer::Nothing));
    echo.write_all(b"t").unwrap();
    drop(host);
    let mut shown = [0; 3];
    screen.read_exact(&mut shown).unwrap();
    assert_eq!(&shown, b"> t");
}

#[test]
fn a_closed_pipe_stops_the_run_and_is_no_error() {
    let mut host = terminal("", io::pipe().unwrap().1);
    let line = Request::Write(Channel::OUTPUT, "y\n");
    let refusal = (0..100_000).map(|_| ask(&mut host, line)).find(|answer| *answer != Answer::DONE);
    assert_eq!(refusal, Some(Answer::OutputClosed));
    ask(&mut host, line);
    assert_eq!(ask(&mut host, Request::Flush(Channel::OUTPUT)), Answer::OutputClosed);
    ask(&mut host, line);
    host.finish().unwrap();
}

#[test]
fn a_waiting_console_pauses_the_machine_even_within_a_character() {
    let mut host = MemoryHost::new().with_input(b"a\xc3");
    host.console.set_waiting(true);
    assert_eq!(read_on(&mut host, Channel::INPUT), ("a".into(), Answer::NotReady));
    host.console.type_in(b"\xa9");
    assert_eq!(read_on(&mut host, Channel::INPUT), ("é".into(), Answer::NotReady));
    host.console.set_waiting(false);
    assert_eq!(ask(&mut host, Request::Read(Channel::INPUT)), Answer::Nothing);
}

#[test]
fn an_interrupt_is_reported_once_and_costs_no_input() {
    let mut host = MemoryHost::new().with_input("a");
    host.console.raise_interrupt();
    assert_eq!([host.interrupt(Cycles(0)), host.interrupt(Cycles(0))], [true, false]);
    host.console.raise_interrupt();
    assert_eq!(ask(&mut host, Request::Read(Channel::INPUT)), Answer::Interrupted);
    assert_eq!((host.interrupt(Cycles(0)), read_on(&mut host, Channel::INPUT).0), (false, "a".into()));

    let mut host = terminal("", io::pipe().unwrap().1);
    host.console.interrupt_flag().store(true, Ordering::Relaxed);
    assert_eq!([host.interrupt(Cycles(0)), host.interrupt(Cycles(0))], [true, false]);
}

#[test]
#[cfg(unix)]
fn ctrl_c_reaches_the_real_host_while_it_computes_and_when_it_reads() {
    // The tests may have been started with the signal ignored.
    signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::new(std::sync::atomic::AtomicBool::new(false)))
        .unwrap();
    let mut host = elis_host::RealHost::new().unwrap();
    let ctrl_c = || signal_hook::low_level::raise(signal_hook::consts::SIGINT).unwrap();
    ctrl_c();
    assert_eq!([host.interrupt(Cycles(0)), host.interrupt(Cycles(0))], [true, false]);
    ctrl_c();
    assert_eq!(ask(&mut host, Request::Read(Channel::INPUT)), Answer::Interrupted);
}

#[test]
fn listen_wants_a_whole_line_and_idle_ends_for_that_or_the_time_or_an_interrupt() {
    let mut host = MemoryHost::new().with_input("half");
    host.console.set_waiting(true);
    let ask = |host: &mut MemoryHost, ticks, wants_input| {
        [WaitRequest::Listen, WaitRequest::Idle { ticks, wants_input }]
            .map(|request| host.serve_wait(Cycles(0), request))
    };
    assert_eq!(ask(&mut host, 5, true), [0, 5].map(Answer::Number));
    assert_eq!(ask(&mut host, 0, true), [Answer::Number(0), Answer::NotReady]);
    host.console.type_in("\r");
    assert_eq!(ask(&mut host, 5, true), [1, 0].map(Answer::Number));
    assert_eq!(ask(&mut host, 5, false), [1, 5].map(Answer::Number));
    host.console.raise_interrupt();
    assert_eq!(ask(&mut host, 0, false), [1, WaitRequest::INTERRUPTED].map(Answer::Number));
    assert_eq!(read_on(&mut host, Channel::INPUT).0, "half\n");
}
