//! Prebuilt libraries: their arrival in a running heap, whatever the program has done there.

use std::sync::LazyLock;

use elis_emulator::{Cycles, Fast, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

use crate::support::{Elis, Outcome, boot, eval};

const FACTS: &str = "(:found (3 2 1) 22539340290692258087863249 -5 2.5 \"λ\" :lower-keyword)\n";

/// An image whose only libraries are two of the tests' own.
static IMAGE: LazyLock<Image> = LazyLock::new(|| {
    let mut sources = elis_tao::sources();
    sources.retain(|(path, _)| !path.starts_with("libraries/"));
    sources.extend([
        ("libraries/order.txt", "lower\nreps\n"),
        ("libraries/lower/manifest.tao", include_str!("lower.tao")),
        ("libraries/reps/manifest.tao", include_str!("upper.tao")),
    ]);
    elis_cold_load::cold_load(&boot().1, &sources).unwrap().image
});

fn folder() -> Elis {
    Elis::new().file("a.image", IMAGE.to_bytes())
}

fn run(elis: &Elis, image: &str, forms: &[&str]) -> Outcome {
    let forms = forms.iter().flat_map(|form| ["-e", form]);
    Outcome::of(elis.tool(["run", "--max-cycles", "300000000", "--memory", "512K", "--image", image]).args(forms))
}

#[test]
fn a_library_comes_once_after_those_it_needs_and_shares_their_objects() {
    let forms = ["(require 'reps)", "(require 'lower)", "(upper-facts)", "(count :lower *features*)", "(lower-facts)"];
    run(&folder(), "a.image", &forms).prints(&format!("t\nnil\n(t t t t :found)\n1\n{FACTS}"));
}

#[test]
fn what_a_program_has_interned_or_defined_does_not_disturb_a_library() {
    let before = "(progn (defun reverse (x) 'mine) (setq k :lower-keyword) (all *mine (= (*mine *too) (1 2))) 0)";
    let after = "(progn (defmacro gethash (a b) 0) (defun list (&rest x) 0) (gc) 0)";
    let forms = [before, "(require 'lower)", after, "(lower-facts)", "(eq k (seventh (lower-facts)))", "(lower-open)"];
    run(&folder(), "a.image", &forms).prints(&format!("0\nt\n0\n{FACTS}t\n(*lower-left *lower-right)\n"));
}

#[test]
fn an_extension_in_any_case_chooses_the_language() {
    let elis = folder().file("a.RePs", "").file("b.ghc", "");
    Outcome::of(&mut elis.tool(["run", "--image", "a.image", "a.RePs"])).prints("loading a.RePs\n");
    run(&elis, "a.image", &["(load \"a.RePs\")"]).prints("loading a.RePs\nt\n");
    run(&elis, "a.image", &["(load \"b.ghc\")"]).fails_with(&["no library ghc"]);
    run(&elis, "a.image", &["(load \"c.reps\")"]).fails_with(&["cannot open c.reps"]);
}

#[test]
fn a_module_of_the_programs_own_hides_a_library() {
    run(&folder().file("lower.tao", "(print 'mine)"), "a.image", &["(require 'lower)"]).prints("mine\nt\n");
}

#[test]
fn an_image_may_be_saved_between_arrivals() {
    let elis = folder();
    run(&elis, "a.image", &["(require 'lower)", "(save-image \"b.image\")"]).prints("t\nt\n");
    run(&elis, "b.image", &["(require 'lower)", "(require 'reps)", "(upper-facts)"])
        .prints("nil\nt\n(t t t t :found)\n");
}

#[test]
fn a_library_that_finds_the_heap_full_comes_when_there_is_room() {
    let fill = "(progn (setq data nil) (handler-case (loop (push (make-array 2000) data)) (storage-condition () 0)))";
    let retry = "(loop until (handler-case (require 'reps) (storage-condition () (pop data) nil))
                       count t into refusals finally (setq data nil) (return (> refusals 0)))";
    let forms = [&format!("(progn {fill} {retry})"), "(upper-facts)"];
    run(&folder(), "a.image", &forms).prints("t\n(t t t t :found)\n");
}

#[test]
fn an_interrupt_at_any_moment_of_an_arrival_leaves_it_to_be_tried_again() {
    let wait = |machine: &mut elis_emulator::Machine, host: &mut MemoryHost, cycles| {
        let limit = machine.cycles() + Cycles(cycles);
        while let Stop::Signal(_) = machine.run(&mut Fast::new(), host, limit) {}
    };
    for delay in (0..40).map(|step| step * 7_001) {
        let mut machine = IMAGE.boot(Memory::MIN_CELLS).unwrap();
        let mut host = MemoryHost::new().with_arguments(["listen", "terminal"]).with_carried(IMAGE.files().clone());
        host.console.set_waiting(true);
        wait(&mut machine, &mut host, 10_000_000);
        host.console.type_in("(require 'reps)\n");
        wait(&mut machine, &mut host, delay);
        machine.set_interrupt(true);
        wait(&mut machine, &mut host, 10_000_000);
        host.console.type_in(":top\n(require 'reps)\n(list (upper-facts) (count :lower *features*))\n");
        wait(&mut machine, &mut host, 10_000_000);
        let transcript = host.console.transcript();
        assert!(transcript.contains("((t t t t :found) 1)"), "after {delay} cycles:\n{transcript}");
    }
}

#[test]
fn the_systems_docstrings_come_from_carried_files() {
    eval(&["(documentation 'cdr)", "(progn (defun last (x) x) (documentation 'last))"])
        .prints("\"All but the first element.\"\nnil\n");
}

#[test]
fn a_program_keeps_256k_cells_with_prolog_in() {
    let keep = "(progn (setq data (make-list (* 256 1024))) (dotimes (i 100) (make-list 1000)) (gc) (length data))";
    eval(&["(require 'prolog)", keep]).prints("t\n262144\n");
}
