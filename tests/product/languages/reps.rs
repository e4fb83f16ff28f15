//! REPS: rewriting, reification and deification, what they cost, and the prompt.

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome, project};

/// `ten[n]` is ten times the numeral `n`.
const NUMERALS: &str = "ten[z] -> z; ten[s[?n]] -> s[s[s[s[s[s[s[s[s[s[ten[?n]]]]]]]]]]];\n";

fn elis(program: &str) -> Elis {
    Elis::new().file("a.reps", program).args(["run", "a.reps"])
}

fn run(program: &str) -> Outcome {
    elis(program).run()
}

fn numeral(zeros: usize) -> String {
    format!("{}s[z]{}", "ten[".repeat(zeros), "]".repeat(zeros))
}

/// The cycles that `go[10^zeros]` takes to reach `done`, beyond those of a run with no statement to reduce.
fn cost(rules: &str, zeros: usize) -> u64 {
    let cycles = |statement: String, printed| {
        let (outcome, stats) = elis(&format!("{NUMERALS}{rules}{statement}")).run_with_stats();
        outcome.prints(printed);
        stats["cycles"].as_u64().expect("a count")
    };
    cycles(format!("go[{}];", numeral(zeros)), "done\n") - cycles(String::new(), "")
}

#[test]
fn the_example_backtracks() {
    Elis::new()
        .arg("run")
        .arg(project("tao/examples/backtrack.reps"))
        .run()
        .prints("no_solution\nmap[red, green, blue, red]\nmap[red, blue, green, red]\nmap[green, red, blue, green]\n");
}

#[test]
fn terms_print_as_they_read() {
    run("(Up up up[] ?Up 007 -3 2nd 鵺 () . f[cons[a, nil], cons[a]]);")
        .prints("(Up up up[] ?Up 7 -3 2nd 鵺 nil . f[(a), cons[a]])\n");
}

#[test]
fn meta_representations_are_the_papers() {
    run("see[?t].?c.?r -> (?t ?c ?r); p[1, q[see[k[?v, w[]]]], 2];").prints(
        "p[1, q[((k var[v] (w)) context[q, nil, nil, context[p, (1), (2), hole]] \
         (rule[reflect[(see var[t]), var[c], var[r]], (cons var[t] (cons var[c] (cons var[r] nil)))]))], 2]\n",
    );
}

#[test]
fn a_normal_form_is_tried_again_where_a_reifying_rule_might_fit() {
    run("w[].context[in, ?l, ?r, ?up].?p -> found; move[box[?x]] -> in[?x]; move[box[w[]]];").prints("in[found]\n");
}

#[test]
fn deification_starts_again_from_the_root() {
    run("same[?t].?c.?r -> ?t.?c.?r; outer[(g x)].?c.?r -> seen; outer[g[same[x]]];").prints("seen\n");
}

#[test]
fn rules_rewrite_meta_representations_too() {
    run("up[?t].?c.?r -> ?t; var[x] -> ex; up[f[?x, ?y]];").prints("(f ex var[y])\n");
}

#[test]
fn ten_times_the_rewrites_cost_ten_times_the_cycles() {
    for rules in [
        "go[z] -> done; go[s[?n]] -> go[?n];",
        "go[z] -> done; go[s[?n]] -> id[go[same[?n]]]; id[?x] -> ?x; same[?t].?c.?r -> ?t.?c.?r;",
        "go[?n] -> last[list[?n]]; list[z] -> (done); list[s[?n]] -> (a . list[?n]);
         last[(?x)] -> ?x; last[(?x . ?xs)] -> last[?xs];",
    ] {
        let (small, large) = (cost(rules, 2), cost(rules, 3));
        assert!(large < 12 * small, "{small} and {large} cycles for {rules}");
    }
}

#[test]
fn other_operators_rules_cost_nothing_at_each_rewrite() {
    let rules = "go[z] -> done; go[s[?n]] -> go[?n];";
    let others: String = (0..200).map(|n| format!("other{n}[?x] -> ?x;\n")).collect();
    assert!(cost(&(others + rules), 4) < cost(rules, 4) * 11 / 10);
}

#[test]
fn depth_needs_no_stack() {
    let deep = format!("{}z{}", "f[".repeat(8000), ", a]".repeat(8000));
    let rules = "eq[?x, ?x] -> ?x; copy[?t].?c.?r -> walk[?t].?c.?r; walk[(f ?x ?y)] -> (f walk[?x] ?y); walk[z] -> z;";
    run(&format!("{rules} deep[] -> {deep}; via[?t] -> copy[?t]; eq[deep[], via[deep[]]];")).prints(&(deep + "\n"));
}

#[test]
fn a_tower_may_be_tall() {
    let rules = "go[z] -> done; go[s[?n]] -> at[?n, here[]]; here[].?c.?r -> ?c;
                 at[?n, context[at, ?left, ?right, ?up]] -> go[?n].?up.nil;";
    run(&format!("{NUMERALS}{rules} go[{}];", numeral(4))).prints("done\n");
}

#[test]
fn syntax_errors_give_the_place() {
    for (text, message) in [
        ("a;\nf[a b];", "a.reps:2:5: syntax error: expected \",\" or \"]\", but found b"),
        ("f[].?c -> a;", "a.reps:1:8: syntax error: expected the second \".\""),
        ("f[].?c.?r;", "a.reps:1:10: syntax error: expected \"->\""),
        ("  ?x -> a;", "a.reps:1:3: syntax error: a rule must start with an operator"),
        ("f[? x];", "a.reps:1:3: syntax error: ? needs a name"),
        ("f[a+b];", "a.reps:1:4: syntax error: the character + (U+002B) cannot"),
        ("( . a);", "a.reps:1:3: syntax error: expected a term"),
        ("f[a]", "the end of the text"),
    ] {
        run(text).fails_with(&[message]);
    }
}

#[test]
fn a_malformed_meta_representation_is_shown_at_its_statement() {
    for (state, shown) in [
        ("(f . g).hole.nil", "(f . g): it is not the meta-representation of a term"),
        ("(f ?free).hole.nil", "?free: it is not the meta-representation of a term"),
        ("a.context[f, nil, nil, top].nil", "top: it is not the meta-representation of a context"),
        ("a.context[f, x, nil, hole].nil", "x: it is not the meta-representation of a list of terms"),
        ("a.hole.(rule[a, b])", "rule[a, b]: it is not the meta-representation of a rule"),
        ("a.hole.none", "none: it is not the meta-representation of a list of rules"),
    ] {
        run(&format!("bad[] -> {state};\n\nf[\nbad[]];")).fails_with(&["a.reps:3: cannot deify", shown]);
    }
}

#[test]
fn loading_a_file_again_replaces_its_rules() {
    let program = "rules[].?c.?r -> count[?r]; count[(?x ?y)] -> two; rules[];";
    elis(program).arg("a.reps").run().prints("two\ntwo\n");
}

#[test]
fn the_prompt_outlives_errors_full_storage_and_interrupts() {
    let mut listener = Session::new(MemoryHost::new());
    let mut answer = |typed: &str| listener.type_in(typed, Cycles(1_000_000_000)).0;
    assert!(answer("(reps)\n").ends_with("reps> "));
    assert!(answer("f[a b];\n").contains("syntax error"));
    assert!(answer("tower[].?c.?r -> tower[].?c.?r; spin[] -> spin[]; tower[];\n").contains("heap"));
    assert_eq!(listener.type_in("spin[];\n", Cycles(5_000_000)).1, Stop::Limit);
    listener.machine.set_interrupt(true);
    assert!(listener.type_in("", Cycles(30_000_000)).0.contains("interrupted"));
    assert_eq!(listener.type_in(":top\nf[a] -> b; f[a];\n", Cycles(30_000_000)).0, "reps> b\nreps> ");
    assert_eq!(listener.type_in("lisp;\n(+ 1 2)\n", Cycles(30_000_000)).0, "> 3\n> ");
}

#[test]
fn many_rules_of_one_operator_keep_their_order_as_the_set_changes() {
    let keyed = |from: u32| (from..from + 10).map(|n| format!("f[k[{n}], ?y] -> {n};\n")).collect::<String>();
    let changes = "push[?left, ?right].?c.?r -> ok.?c.(rule[?left, ?right] . ?r);  pop[].?c.(?first . ?r) -> ok.?c.?r;";
    let all = "(f[k[0], any] f[k[3], any] f[k[13], any] f[k[13], b] f[k, b] f[?v, any] f[k[20], b]);\n";
    let rules = format!("{}f[?x, any] -> any;\n{}f[k, ?y] -> bare;\n{changes}\n", keyed(0), keyed(10));
    let steps = ["", "push[f[?x, b], pushed];", "pop[]; pop[];", "f[?x, ?y] -> last;"];
    run(&(rules + &steps.map(|step| format!("{step}{all}")).concat())).prints(
        "(0 3 any 13 bare any f[k[20], b])\nok\n(0 3 any pushed pushed any pushed)\n\
         ok\nok\n(any 3 any 13 bare any f[k[20], b])\n(any 3 any 13 bare any last)\n",
    );
}
