//! TAO runs on the microcode: `asm`, `disasm`, `--microcode`, and what a program does and does not execute.

use std::fs;
use std::path::PathBuf;

use elis_assembler::Microcode;
use elis_emulator::{Address, AddressSet, Cycles, Fast, Stop};
use elis_host::MemoryHost;

use crate::support::{Elis, Outcome, boot, eval, files_under, project};

const LIMIT: Cycles = Cycles(100_000_000);

/// A run on a copy of the microcode, in which `car` has `new` in place of the first line that holds `old`.
fn with_car_edited(old: &str, new: &str) -> Elis {
    let elis = Elis::new().with_microcode_source();
    let source = fs::read_to_string(elis.path("microcode/data/cells.mic")).unwrap();
    let (before, car) = source.split_at(source.find("primitive-1 car,").expect("car is in cells.mic"));
    let line = car.lines().find(|line| line.contains(old)).expect("car has that line");
    elis.file("microcode/data/cells.mic", before.to_owned() + &car.replacen(line, new, 1))
}

/// What `(car '(a . b))` prints as, with `line` as car's last word. The reader and the printer need a true car, so the
/// program pauses for input on either side of its own, and the word is changed only in between.
fn car_ending_in(line: &str) -> String {
    let (mut machine, microcode) = boot();
    let word = |line, address| microcode.symbols().assemble_line(line, address).unwrap();
    let old = |address: Address| microcode.words()[address.index()];
    let mut car = addresses(&microcode).skip(microcode.symbols().label("car").unwrap().index());
    let last = car.find(|&address| old(address) == word("value <- cell.car, return", address)).unwrap();

    let program = "(funcall (lambda (x) (read-char) (let ((y (car x))) (read-char) y)) '(a . b))";
    let mut host = MemoryHost::new().with_arguments(["eval", program]);
    host.console.set_waiting(true);
    for patch in [word(line, last), old(last)] {
        assert_eq!(machine.run(&mut Fast::new(), &mut host, LIMIT), Stop::InputNotReady, "{}", host.console.errors());
        machine.patch(last, patch);
        host.console.type_in("\n");
    }
    assert_eq!(machine.run(&mut Fast::new(), &mut host, LIMIT), Stop::Exit(0));
    host.console.transcript()
}

#[test]
fn changing_one_microinstruction_makes_car_return_the_cdr() {
    assert_eq!(car_ending_in("value <- cell.car, return"), "a\n");
    assert_eq!(car_ending_in("value <- cell.cdr, return"), "b\n");
}

#[test]
fn edited_microcode_boots_from_its_folder_and_from_a_wcs_file() {
    eval(&["(car 5)"]).fails_with(&["a list"]);
    let edited = || with_car_edited(".atom:", ".atom: return").forms(&["(car 5)"]);
    edited().args(["--microcode", "microcode"]).run().prints("5\n");

    let elis = edited().args(["--microcode", "edited.wcs"]);
    Outcome::of(&mut elis.tool(["asm", "microcode", "-o", "edited.wcs"])).prints("");
    elis.run().prints("5\n");
}

#[test]
fn microcode_that_moves_the_primitives_runs_the_same_images() {
    let longer = || with_car_edited("wrong-type", "nop\nvalue <- 42, return").args(["--microcode", "microcode"]);
    for elis in [longer(), longer().file("old.image", elis_roms::IMAGE).args(["--image", "old.image"])] {
        let elis = elis.forms(&["(list (car 5) (cdr '(a b)))"]);
        elis.run().prints("(42 (b))\n");
        assert_eq!(elis.cached_images(), 0, "there was a cold load");
    }
}

#[test]
fn the_order_file_names_every_file_and_no_routine_spoils_all() {
    let listed: Vec<PathBuf> = elis_microcode::sources().map(|(name, _)| project("microcode").join(name)).collect();
    for path in files_under("microcode", "mic") {
        let is_example = path.starts_with(project("microcode/examples"));
        assert!(is_example || listed.contains(&path), "microcode/order.txt lacks {}", path.display());
    }
    for (name, text) in elis_microcode::sources() {
        for line in text.lines().filter(|line| !line.starts_with("macro") && !line.starts_with(';')) {
            let opens = ["primitive-", "operator ", "text-special "].iter().any(|word| line.starts_with(word));
            let spoils_all = line.contains("spoils all") || (opens && line.ends_with('"'));
            assert!(!spoils_all, "{name}: {line}");
        }
    }
}

#[test]
fn every_command_that_assembles_shows_the_warnings() {
    let slip = "primitive-1 leak, \"leak\"\n  push value\n  return\n";
    let elis = Elis::new().with_microcode_source().file("slip.mic", slip).file("script", "");
    let commands: [&[&str]; 7] = [
        &["asm", "microcode", "slip.mic", "-o", "slip.wcs"],
        &["disasm", "--overlay", "slip.mic"],
        &["--overlay", "slip.mic", "-e", "1"],
        &["run", "--microcode", "microcode", "--overlay", "slip.mic", "-e", "1"],
        &["debug", "--overlay", "slip.mic", "--script", "script"],
        &["profile", "--overlay", "slip.mic", "-e", "1"],
        &["bench", "car", "--overlay", "slip.mic"],
    ];
    for command in commands {
        Outcome::of(&mut elis.tool(command)).status(0).stderr_has(&["warning: `leak` can return", "slip.mic:3"]);
    }
}

#[test]
fn two_builds_give_the_same_bytes() {
    let again = elis_cold_load::cold_load(&boot().1, &elis_tao::sources()).unwrap();
    assert!(again.image.to_bytes() == elis_roms::IMAGE, "the image differs from the built-in one");
    assert_eq!(again.console, "", "the build printed warnings");
}

#[test]
fn the_disassembly_assembles_to_the_same_bits_and_boots() {
    let source = Outcome::of(&mut Elis::new().tool(["disasm"])).status(0).stdout.clone();
    let elis = Elis::new().file("all.mic", &source).file("tao.image", elis_roms::IMAGE);
    Outcome::of(&mut elis.tool(["asm", "all.mic", "-o", "all.wcs"])).prints("");
    let again = Microcode::from_bytes(&fs::read(elis.path("all.wcs")).unwrap()).unwrap();
    assert!(again.words() == boot().1.words(), "the bits differ");
    assert!(Outcome::of(&mut elis.tool(["disasm", "all.wcs"])).stdout == source, "the symbols differ");
    elis.args(["--image", "tao.image", "--microcode", "all.wcs"]).forms(&["(car '(a))"]).run().prints("a\n");
}

#[test]
fn bad_microcode_is_refused_with_its_place() {
    let elis = Elis::new().file("bad.mic", "routine reset diverges\n  goto nowhere\n");
    Outcome::of(&mut elis.tool(["asm", "bad.mic", "-o", "bad.wcs"])).fails_with(&["bad.mic:2", "nowhere"]);
    assert!(!elis.path("bad.wcs").exists());
    elis.args(["--microcode", "bad.mic"]).run().fails_with(&["bad.mic:2", "nowhere"]);
    Elis::new().file("bad.wcs", "text").args(["--microcode", "bad.wcs"]).run().fails_with(&["bad.wcs"]);
}

#[test]
fn a_halt_names_the_line_of_microcode() {
    let elis = with_car_edited("wrong-type", "halt \"a list\"");
    elis.args(["--microcode", "microcode"]).forms(&["(car 5)"]).run().fails_with(&["halted", "cells.mic:"]);
}

#[test]
fn asm_does_not_write_over_its_source() {
    let source = "routine reset diverges\n  halt\n";
    let elis = Elis::new().file("a.mic", source);
    Outcome::of(&mut elis.tool(["asm", "a.mic", "-o", "./a.mic"])).fails_with(&["a.mic", "source"]);
    assert_eq!(fs::read_to_string(elis.path("a.mic")).unwrap(), source);
}

#[test]
fn plain_lisp_runs_no_word_of_the_logic() {
    let lisp = "
        (defvar *depth* 0)
        (defmacro twice (form) `(progn ,form ,form))
        (defun adder (n &optional (m 1) &rest more) (lambda (x) (+ x n m (length more))))
        (print (mapcar (adder 1) '(1 2 3)))
        (print (catch 'out (let ((*depth* 1)) (unwind-protect (throw 'out *depth*) (twice (gc))))))
        (print (list (ignore-errors (car 5)) (equal \"a\" \"a\") (block b (dolist (x '(1 2)) (return-from b x)))))";
    assert_eq!(run_until_logic(lisp), (Ok(Stop::Exit(0)), "(3 4 5)\n1\n(nil t 1)\n".to_owned()));
    assert!(run_until_logic("(& (= *x 1) *x)").0.is_err(), "logic does reach those words");
}

/// How the program ended, or the first word of `logic/` that it reached; and what it printed.
fn run_until_logic(program: &str) -> (Result<Stop, String>, String) {
    let (mut machine, microcode) = boot();
    let mut logic = AddressSet::default();
    for address in addresses(&microcode) {
        if microcode.origin(address).iter().any(|origin| microcode.files()[origin.file].name().starts_with("logic/")) {
            logic.insert(address);
        }
    }
    let mut host = MemoryHost::new().with_file("program.tao", program).with_arguments(["load", "program.tao"]);
    let ending = match machine.run_until(&mut Fast::new(), &mut host, LIMIT, &logic) {
        Stop::Breakpoint => Err(microcode.symbols().describe(machine.address())),
        stop => Ok(stop),
    };
    (ending, host.console.transcript())
}

fn addresses(microcode: &Microcode) -> impl Iterator<Item = Address> {
    (0..microcode.words().len() as u32).map(Address::new)
}
