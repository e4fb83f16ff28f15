//! The view of real programs, at every cycle.

use std::collections::{BTreeSet, HashMap};

use elis_emulator::{AddressSet, Cycles, EngineKind, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_inspect::{Event, Layout, Part, View};

const DEFINITIONS: &str = "
(defun leaf (n) (* n 2))
(defun down (n) (if (= n 0) (leaf 7) (down (- n 1))))
(defun tree (n) (if (< n 2) n (+ (tree (- n 1)) (tree (- n 2)))))
(defun toss (x) (list (throw 'out x)))
(defun guard (y) (list (unwind-protect (toss y) (leaf 1))))
(defmacro twice (form) `(list ,form (leaf 3)))
(defrelation road ((road kyoto nara)) ((road kyoto osaka)) ((road osaka kobe)))
(defrelation route
  ((route *to *to (*to)))
  ((route *from *to (*from . *rest)) (road *from *next) (route *next *to *rest) (leaf 5)))
(defun trip (end) (list (the *way (route kyoto `end *way))))
(defun sweep (z) (gc) z)
(defun deep (n) (if (= n 0) (leaf 0) (1+ (deep (- n 1)))))
(defun finish () nil)
(defun main (a &optional b)
  (list (down 2) (tree 3) (catch 'out (guard 9)) (twice (down 0)) (trip 'kobe) (sweep '(1 2)) (finish)))
(defun start () nil)";

/// Runs `forms` as far as the entry to `name`, and then shows `look` each cycle until `finish` is entered.
fn watch(forms: &str, name: &str, mut look: impl FnMut(View<'_>, &Machine) -> bool) {
    let image = Image::read(elis_roms::IMAGE).unwrap();
    let layout = Layout::new(image.microcode().symbols());
    let mut machine = image.boot(Memory::MIN_CELLS).unwrap();
    let mut host = MemoryHost::new()
        .with_carried(image.files().clone())
        .with_file("program", format!("{DEFINITIONS} {forms}"))
        .with_arguments(["load", "program"]);
    let (mut engine, points) = (EngineKind::Fast.build(), AddressSet::from_iter(layout.call_points(name)));
    while !layout.view(&machine).is_entering(name) {
        machine.step(&mut host).unwrap();
        let stop = machine.run_until(&mut *engine, &mut host, Cycles(100_000_000), &points);
        assert_eq!(stop, Stop::Breakpoint, "{}", host.console.transcript());
    }
    while !layout.view(&machine).is_entering("finish") && look(layout.view(&machine), &machine) {
        machine.step(&mut host).unwrap();
    }
}

/// The first run resolves everything, so the second runs only the program's own code.
fn watch_main(mut look: impl FnMut(View<'_>, &Machine)) {
    watch("(main 1) (start) (main 1)", "start", {
        let mut begun = false;
        move |view, machine| {
            begun |= view.is_entering("main");
            if begun {
                look(view, machine);
            }
            true
        }
    });
}

/// Without the addresses that tell unbound variables apart.
fn anonymous(text: String) -> String {
    let parts = text.split("*_").map(|part| part.trim_start_matches(|it: char| it.is_ascii_digit()));
    Vec::from_iter(parts).join("*_")
}

/// In a collection, which is long and leaves the frames alone, one cycle in a few hundred is looked at.
fn is_sampled(view: View<'_>, machine: &Machine) -> bool {
    view.phase().is_none() || machine.cycles().0.is_multiple_of(211)
}

#[test]
fn every_backtrace_is_one_that_the_program_has() {
    let callers: HashMap<&str, &[&str]> = HashMap::from([
        ("down", &["main", "down"][..]),
        ("leaf", &["main", "down", "guard", "route"]),
        ("tree", &["main", "tree"]),
        ("guard", &["main"]),
        ("toss", &["guard"]),
        ("trip", &["main"]),
        ("route", &["trip", "route"]),
        ("road", &["route"]),
        ("sweep", &["main"]),
        ("finish", &["main"]),
    ]);
    let mut calls = BTreeSet::new();
    watch_main(|view, machine| {
        if !is_sampled(view, machine) {
            return;
        }
        let names: Vec<_> = view.frames().map(|frame| view.frame_name(frame)).collect();
        if names.iter().any(|name| name == "?") {
            return assert!(view.phase().is_some(), "{names:?}");
        }
        let depth = names.iter().position(|name| name == "main").unwrap_or_else(|| panic!("{names:?}"));
        let newest = names.iter().position(|name| name == "sweep").unwrap_or(0);
        for pair in names[newest..=depth].windows(2).filter(|pair| !["list", "%copy"].contains(&pair[0].as_str())) {
            assert!(callers.get(&*pair[0]).is_some_and(|all| all.contains(&&*pair[1])), "{names:?}");
        }
        let known = view.frames().take(depth + 1).map(|frame| view.call(frame)).filter(|it| it.arguments.is_some());
        calls.extend(
            known
                .filter(|call| call.name == "main" || callers.contains_key(&*call.name))
                .map(|call| anonymous(call.to_string())),
        );
    });
    assert_eq!(Vec::from_iter(calls), CALLS);
}

/// Every call that the program makes, with a clause's head at each stage of its bindings.
const CALLS: &[&str] = &[
    "(down n=0)",
    "(down n=1)",
    "(down n=2)",
    "(finish)",
    "(guard y=9)",
    "(leaf n=1)",
    "(leaf n=3)",
    "(leaf n=5)",
    "(leaf n=7)",
    "(main a=1)",
    "(road kyoto *_)",
    "(road kyoto nara)",
    "(road kyoto osaka)",
    "(road osaka *_)",
    "(road osaka kobe)",
    "(route kobe kobe (kobe))",
    "(route kobe kobe *_)",
    "(route kyoto kobe (kyoto . *_))",
    "(route kyoto kobe (kyoto . *rest))",
    "(route kyoto kobe (kyoto nara . *_))",
    "(route kyoto kobe (kyoto osaka . *_))",
    "(route kyoto kobe (kyoto osaka kobe))",
    "(route kyoto kobe *_)",
    "(route nara kobe (nara . *_))",
    "(route nara kobe (nara . *rest))",
    "(route nara kobe *_)",
    "(route osaka kobe (osaka . *_))",
    "(route osaka kobe (osaka . *rest))",
    "(route osaka kobe (osaka kobe))",
    "(route osaka kobe *_)",
    "(sweep z=(1 2))",
    "(toss x=9)",
    "(tree n=0)",
    "(tree n=1)",
    "(tree n=2)",
    "(tree n=3)",
    "(trip end=kobe)",
];

/// A form is marked only between its start and the start of one that lies outside it.
#[test]
fn the_marked_form_holds_the_one_that_started_last_in_its_frame() {
    let (mut started, mut shown) = (HashMap::new(), BTreeSet::new());
    let (mut cycles, mut marked) = (0, 0);
    watch_main(|view, machine| {
        if !is_sampled(view, machine) {
            return;
        }
        let frames = view.frames().take_while(|&frame| view.frame_name(frame) != "main").count() + 1;
        let mut any = false;
        for (index, frame) in view.frames().take(frames).enumerate() {
            let Some(source) = view.source(frame, 10_000) else { continue };
            let Some(mark) = source.lines[0].mark.clone() else { continue };
            let key = (frame.address, source.lines[0].text.clone());
            if index == 0 && view.is_at(Event::Form) {
                started.insert(key, mark);
            } else if let Some(last) = started.get(&key).filter(|_| !view.is_clause(frame) && !key.1.contains("*way")) {
                let holds = mark.start <= last.start && last.end <= mark.end;
                assert!(holds, "{source:?} after {last:?}, at {:?}", machine.address());
            }
            shown.insert(format!("{} {}", view.frame_name(frame), source.form.unwrap()));
            any |= index == 0;
        }
        if view.phase().is_none() {
            (cycles, marked) = (cycles + 1, marked + usize::from(any));
        }
    });
    for form in ["tree (tree (- n 2))", "main (twice (down 0))", "route (road *from *next)", "route (leaf 5)"] {
        assert!(shown.contains(form), "{form}");
    }
    assert!(marked * 2 > cycles, "{marked} of {cycles}");
}

#[test]
fn variables_and_choices_are_ones_that_the_search_has() {
    let (mut variables, mut choices) = (BTreeSet::new(), BTreeSet::new());
    watch_main(|view, _| {
        if view.phase().is_none() {
            variables.extend(view.frames().flat_map(|frame| view.variables(frame)).map(|it| anonymous(it.to_string())));
            choices.extend(
                view.choices().filter_map(|it| Some(anonymous(format!("{} -> {}", it.goal?, it.clauses.join(" "))))),
            );
        }
    });
    assert_eq!(Vec::from_iter(variables), VARIABLES);
    assert_eq!(Vec::from_iter(choices), CHOICES);
}

const VARIABLES: &[&str] = &[
    "*from = kyoto",
    "*from = nara",
    "*from = osaka",
    "*next = kobe",
    "*next = nara",
    "*next = osaka",
    "*next is unbound",
    "*rest = (kobe)",
    "*rest = (nara . *_)",
    "*rest = (osaka . *_)",
    "*rest = (osaka kobe)",
    "*rest is unbound",
    "*to = kobe",
    "*way = (kyoto . *_)",
    "*way = (kyoto nara . *_)",
    "*way = (kyoto osaka . *_)",
    "*way = (kyoto osaka kobe)",
    "*way is unbound",
];
const CHOICES: &[&str] = &[
    "(road kyoto nara) -> (road kyoto osaka) (road osaka kobe)",
    "(route kobe kobe (kobe)) -> (route *from *to (*from . *rest))",
    "(route kobe kobe *_) -> (route *from *to (*from . *rest))",
];

#[test]
fn a_collection_shows_its_phases_and_marks_what_survives() {
    let (mut phases, mut live, mut after) = (vec![], 0, 0);
    watch_main(|view, machine| {
        let Some(phase) = view.phase() else { return };
        if phases.last().is_none_or(|last| last != phase) {
            phases.push(phase.to_owned());
            let heap = view.heap().unwrap();
            assert_eq!(heap.zones.last().unwrap().cells.end as usize, machine.memory().size());
            match phase {
                "count" => live = view.marked(&heap.collection.unwrap(), 0..u32::MAX),
                "finish" => after = heap.zones[1].cells.len() as u32,
                _ => {}
            }
        }
    });
    assert_eq!(phases, ["start", "clear", "mark", "prune", "count", "update", "slide", "finish"]);
    assert!(live > 0 && live == after, "{live} {after}");
}

#[test]
fn a_deep_stack_is_shown_from_its_top() {
    watch("(leaf 1) (deep 1) (defun leaf (n) (start) n) (deep 5000)", "start", |view, _| {
        let lines = view.backtrace_lines(4);
        assert_eq!(lines[..3], ["0: (start)", "1: (leaf n=0) at (start)", "2: (deep n=1) at (deep (- n 1))"]);
        assert!(view.frames().count() > 5000);
        let frame = view.frames().nth(2).unwrap();
        let text: Vec<_> = view.source(frame, 30).unwrap().lines.into_iter().map(|line| line.text).collect();
        assert_eq!(text, ["(defun deep (n)", "  (if (= n 0)", "      (leaf 0)", "      (1+ (deep (- n 1)))))"]);
        let words = view.stack_words(frame.address - 2..frame.address + 3);
        let roles: Vec<_> = words.iter().map(|word| word.role.as_str()).collect();
        assert_eq!(roles, ["exit", "n", "function", "caller's fp", "return address"]);
        assert!(words.iter().all(|word| word.part == Some(Part::Frame)) && words[4].is_base);
        assert!(view.is_callable(view.find_symbol("deep").unwrap()) && view.find_symbol("shallow").is_none());
        false
    });
}

#[test]
fn a_trap_and_a_call_of_error_each_signal_one_error() {
    let (mut events, mut last) = (vec![], None);
    let forms = "(start) (ignore-errors (car 1)) (ignore-errors (error \"no\")) (finish)";
    watch(forms, "start", |view, machine| {
        if last.replace(machine.address()) != Some(machine.address()) {
            events.extend([Event::Trap, Event::Error].into_iter().filter(|&event| view.is_at(event)));
        }
        true
    });
    assert_eq!(events, [Event::Trap, Event::Error, Event::Error]);
}

/// Between two calls of `leaf` the stack spills, and a look in the middle of that must not upset the view.
#[test]
fn a_spilled_stack_shows_the_calls_and_choices_of_a_whole_one() {
    let program = "
        (defrelation pick ((pick 1)) ((pick 2)))
        (defrelation nest ((nest 0) (leaf 0)) ((nest *n) (> *n 0) (pick *_) (nest `(- *n 1)) (leaf *n)))
        (defrelation row ((row 0) (leaf 0)) ((row *n) (> *n 0) (pick *_) (row `(- *n 1))))
        (defun both (n) (if (= n 0) (list (& (nest 25) (row 40) (leaf 1))) (list (both (- n 1)) (leaf n))))
        (both 0)";
    let sights = |window: u32| {
        let (mut sights, mut seams, mut last) = (vec![], BTreeSet::new(), None);
        let forms = format!("{program} (progn (system:%stack-window {window}) (start) (both 30) (finish))");
        watch(&forms, "start", |view, machine| {
            let look = || [view.backtrace_lines(1), view.choice_lines(1), view.stack_lines(40)].concat();
            let lines = if machine.cycles().0.is_multiple_of(13) { look() } else { vec![] };
            seams.extend(
                lines
                    .iter()
                    .filter_map(|line| line.strip_prefix("-- seam: ")?.split(' ').next_back())
                    .map(String::from),
            );
            if last.replace(machine.address()) != Some(machine.address()) && view.is_entering("leaf") {
                let calls = view.frames().position(|frame| view.call(frame).to_string() == "(both n=30)").unwrap();
                let lines = [&view.backtrace_lines(calls)[..calls], &view.choice_lines(1000)].concat();
                sights.push(Vec::from_iter(lines.into_iter().map(anonymous)));
            }
            true
        });
        (sights, seams)
    };
    let ((whole, _), (spilled, seams)) = (sights(30_000), sights(200));
    assert!(seams.contains("it") && seams.contains("points"), "{seams:?}");
    assert!(whole.iter().any(|lines| lines.len() > 80) && whole.len() == spilled.len());
    whole.iter().zip(&spilled).for_each(|(whole, spilled)| assert_eq!(whole, spilled));
}

#[test]
fn prolog_is_prolog_at_every_cycle() {
    let program =
        "(consult-string \"p(0). p(X) :- q(X), ( X > 1 -> ! ; \\\\+ q(f(X)) ), q(X), findall(Y, q(Y), [_|_]). q(1).\")
        (defun run () (& (prolog-call (p 1)) t)) (run) (start) (run) (finish)";
    let (mut marks, mut text) = (Vec::new(), Vec::new());
    watch(program, "start", |view, _| {
        for frame in view.frames().take(1).filter(|&frame| view.frame_name(frame) == "p/1") {
            assert!(view.is_prolog(frame) && view.call_text(frame).starts_with("p("), "{}", view.call_text(frame));
            let lines = view.source(frame, 80).unwrap().lines;
            let marked = lines.iter().enumerate().find_map(|(at, line)| Some((at, &line.text[line.mark.clone()?])));
            marks.extend(marked.map(|(at, goal)| format!("{at} {goal}")).filter(|mark| !marks.contains(mark)));
            text = lines.into_iter().map(|line| line.text).collect();
        }
        true
    });
    let goals = ["    q(X),", "    (   X > 1", "    ->  !", "    ;   \\+ q(f(X))", "    ),", "    q(X),"];
    assert_eq!(text[1..7], goals);
    marks.retain(|mark| !mark.starts_with('0'));
    assert_eq!(
        marks,
        ["1 q(X)", "2 X > 1", "4 \\+ q(f(X))", "4 q(f(X))", "6 q(X)", "7 findall(Y, q(Y), [_|_])", "7 q(Y)"]
    );
}
