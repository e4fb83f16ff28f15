//! `--bare` and `--set`, and the Forth that runs so.

use crate::support::{Elis, Outcome};

const SUM: &str = "
    tag link = 1
    register list = r0
    register total = r1
    register cell = m0
    routine reset diverges
            call sum
            halt
    routine sum (list total) -> (total) spoils list cell
    .next:  read cell <- list, unless list is link return
            total <- total + cell.car
            list <- cell.cdr, goto .next";

fn bare(command: &str, program: &str) -> Elis {
    Elis::new().file("a.mic", program).args([command, "--bare", "a.mic"])
}

fn with_list(elis: Elis) -> Elis {
    let sets = ["list=7 as link", "cell[7].car=-50", "cell[7].cdr=9 as link", "cell[9].car=0x10", "r1=4"];
    elis.args(sets.into_iter().flat_map(|set| ["--set", set]))
}

#[test]
fn a_halt_prints_the_named_registers_and_the_cycles() {
    let printed = "list = 0\ntotal = -30\ncell.car = 0\ncell.cdr = 0\ncycles = 12\n";
    for options in [["--engine", "step"], ["--engine", "fast"], ["--check", "--realtime"]] {
        with_list(bare("run", SUM)).args(options).run().prints(printed);
    }
    let slow = with_list(bare("run", SUM)).args(["--latency", "5"]).run();
    assert!(slow.status(0).stdout.contains("cycles = 16\nmemory latency 5"), "{}", slow.stdout);
    with_list(bare("profile", SUM)).run().stdout_is(printed).stderr_has(&["12 cycles", "  sum\n"]).status(0);
}

#[test]
fn a_program_may_be_several_files_a_folder_or_a_control_store() {
    let elis = Elis::new()
        .file("p/a.mic", "routine reset diverges\n call double\n halt")
        .file("p/b.mic", "routine double (r2) -> (r2)\n r2 <- r2 + r2, return");
    Outcome::of(&mut elis.tool(["asm", "p", "-o", "p.wcs"])).status(0);
    for files in [&["p"][..], &["p.wcs"], &["p/b.mic", "p/a.mic"]] {
        let arguments = [&["--set", "r2=1", "run", "--bare", "--set", "r2=r2 + 20"], files].concat();
        elis.run_with(&arguments).prints("r2 = 42\ncycles = 2\n");
    }
}

#[test]
fn what_has_no_use_is_refused() {
    let refused = |options: &[&str], cause| _ = bare("run", SUM).args(options).run().status(2).stderr_has(&[cause]);
    refused(&["--set", "totl=1"], "did you mean `total`?");
    refused(&["--set", "total"], "NAME=VALUE");
    refused(&["--set", "cell=1"], ".car or .cdr");
    refused(&["--set", "total=99999999"], "24 bits");
    refused(&["--set", "cell[600000].car=1", "--memory", "512K"], "600000");
    refused(&["-e", "1"], "-e");
    refused(&["--image", "a"], "--image");
    Elis::new().args(["run", "--set", "r0=1"]).run().status(2).stderr_has(&["--bare"]);
    Elis::new().arg("--bare").run().status(2).stderr_has(&["needs microcode"]);
    Elis::new().args(["bench", "--bare"]).run().status(2);
}

#[test]
fn any_other_ending_is_an_error_with_its_place() {
    let cases = [
        ("r1 <- 77\n jump r1", "empty word at microaddress 77, by a jump in reset + 1 (a.mic:3)"),
        ("nop\n word 0xffffffffffffffff\n halt", "unassigned value, in reset + 1 (a.mic:3)"),
        ("nop\n.deep: call .deep\n halt", "the stack overflowed, in reset.deep (a.mic:3)"),
        ("sp <- 32766\n push 1\n push 2\n halt", "the stack overflowed, in reset + 2 (a.mic:4)"),
        ("nop\n.loop: goto .loop", "limit of 200000 cycles was reached, in reset.loop (a.mic:3)"),
        ("nop\n jump r1", "came back to reset, by a jump in reset + 1 (a.mic:3)"),
        ("r1 <- r1 + 1\n if r1 < 900 goto reset\n jump r2", "came back to reset, by a jump in reset + 2 (a.mic:4)"),
    ];
    for (lines, message) in cases {
        for engine in ["step", "fast"] {
            let elis = bare("run", &format!("routine reset diverges\n{lines}")).args(["--engine", engine]);
            elis.max_cycles(200_000).run().fails_with(&[message, "micro-backtrace"]).stdout_is("");
        }
    }
    let fair = "routine reset diverges\n r1 <- r1 + 1\n if r1 < 900 goto reset\n r2 <- pop\n push r1\n halt";
    bare("run", fair).run().prints("r1 = 900\ncycles = 1802\n");
}

#[test]
fn the_debugger_ends_at_a_halt_and_keeps_snapshots() {
    let script = "step 4\nsave a.snapshot\ncontinue\nback 3\nrestore a.snapshot\nset total = 1\ncontinue";
    let outcome = with_list(bare("debug", SUM)).file("script", script).args(["--script", "script"]).run();
    let halts = ["the program has halted: list = 0, total = -30", "total = 1 ", "halted: list = 0, total = -33"];
    assert!(halts.iter().all(|text| outcome.status(0).stdout.contains(text)), "{}", outcome.stdout);
}

#[test]
fn the_forth_that_comes_with_the_source_runs_on_the_console() {
    let session = [
        (": square dup * ; -12 square . 7 2 /mod . . -7 2 / .", "144 3 1 -3  ok"),
        (": fact dup 1 > if dup 1 - recurse * else drop 1 then ; 9 FACT .", "362880  ok"),
        ("variable sum 5 constant five : add five 0 do i sum @ + sum ! loop ; add sum @ .", "10  ok"),
        (": down begin dup while dup . 1 - repeat .\" go\" ; 3 down ( a comment )", "3 2 1 go ok"),
        (": up 0 begin 1 + dup 4 = until ; up . drop", "4  ok"),
        ("1 squore 2 .", "squore ? unknown word"),
        ("1 +", "+ ? stack underflow"),
        (": wrong then ;", "then ? out of place"),
        (": endless recurse ; endless", "endless ? stack overflow"),
    ];
    let (typed, printed): (String, String) = session.iter().map(|(a, b)| (format!("{a}\n"), format!("{b}\n"))).unzip();
    let elis = Elis::new().stdin(&typed);
    Outcome::of(&mut elis.tool(["source", "mine"])).status(0);
    elis.run_with(&["--bare", "--check", "mine/microcode/examples/forth.mic"]).prints(&printed);
    elis.run_with(&["--microcode", "mine/microcode", "-e", "(+ 1 2)"]).prints("3\n");
}
