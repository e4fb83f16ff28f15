//! The legend, the explanations, the slow run and the layouts.

use std::time::Duration;

use crossterm::event::{Event, KeyCode};
use insta::assert_snapshot;

use crate::support::User;

const TWICE: &str = "(defun twice (x)\n  (cons (car x)\n        (cdr x)))";

fn small(user: User) -> User {
    User { size: (80, 24), ..user }
}

impl User {
    fn wait(mut self) -> User {
        let due = self.screen.next_step(&self.session).expect("a slow run is on");
        let before = self.session.machine().cycles();
        self.screen.keep_pace(&mut self.session, due - Duration::from_millis(1));
        self = self.event(Event::FocusGained);
        assert_eq!(self.session.machine().cycles(), before, "it did not wait");
        self.screen.keep_pace(&mut self.session, due);
        self.event(Event::FocusGained)
    }

    fn is_at_rest(&self) -> bool {
        self.screen.next_step(&self.session).is_none()
    }
}

#[test]
fn the_legend_has_a_key_and_is_reached_from_the_help() {
    for keys in ["g", "?g", "?"] {
        let user = User { size: (120, 200), ..User::of_small_program() }.press(keys);
        let signs = ["memory general register", "10-bit constant", "$5", "@car", "barrier", "how often that line"];
        signs.into_iter().fold(user, User::sees).press("\x1b").misses("barrier");
    }
}

#[test]
fn each_cycle_is_explained_with_its_values() {
    let (mut user, mut told) = (User::of_small_program(), String::new());
    for _ in 0..13 {
        told += &format!("{}\n", user.session.execute("explain").unwrap());
        user = user.press("s");
    }
    assert_snapshot!(told);
}

#[test]
fn the_explanation_follows_steps_and_the_selection() {
    let user = User::of_small_program().misses("in words").press("e").sees("It puts 100 in list.");
    let user = user.press("s").sees("It sets the tag cons on list = 100");
    user.press("j").sees("If it runs now, it puts 7 in cell.car.").press("e").misses("in words");
}

#[test]
fn conditions_and_latency_are_explained() {
    let mut user = User::of_small_program();
    for (word, says) in [
        ("if list < 1 goto first", "The first is less, so it goes to first."),
        ("unless list = 0 goto first", "They are equal, so it does not go to first, and reset + 1 is next."),
        ("if list is cons return", "The tag of list is fixnum, not cons, so it does not return"),
        ("value <- list - 1, if negative call first", "The result is negative, so it calls first, pushing"),
        ("write cell at 0xffffff", "no memory is fitted at 16777215"),
    ] {
        user.session.execute(&format!("patch reset {word}")).unwrap();
        let told = user.session.execute("explain").unwrap();
        assert!(told.contains(says), "{told}");
    }
    let user = User::with_latency(8).press("esss").sees("latency 8").sees("takes 8 cycles");
    small(user).press("Lss").sees("latency 8").sees("3/8").sees("It stalls for 6 cycles");
}

#[test]
fn a_slow_run_keeps_its_pace_and_heeds_keys_and_breakpoints() {
    let user = User::of_small_program().command("break first").press("a").sees("auto, 1 cycle a second");
    let due = user.screen.next_step(&user.session).unwrap();
    let user = user.press("+").sees("2 cycles a second");
    assert_eq!(user.screen.next_step(&user.session), Some(due - Duration::from_millis(500)));
    let user = user.press("--e").sees("1 cycle in 2 s").wait().sees("cycle 2 ").press("a");
    assert!(user.is_at_rest());
    let user = user.press("a").wait().wait().sees("breakpoint 1: at first").misses("auto,");
    assert!(user.is_at_rest() && user.press("ab").is_at_rest());
}

#[test]
fn a_slow_run_of_source_steps_forms_to_the_end() {
    let user = User::debugging(TWICE, "(twice '(1 2))").command("layout source").press("a").sees("1 form a second");
    let user = user.wait().sees("starting (car x)").wait().wait().sees("the form returned (1 2)");
    assert!(user.is_at_rest());
}

#[test]
fn keys_step_through_source_both_ways() {
    let user = small(User::debugging(TWICE, "(twice '(1 2))")).command("layout source");
    let at = |user: &User| user.session.machine().cycles();
    let user = user.press("ff").sees("starting (car x)");
    let start = at(&user);
    let user = user.press("p").sees("(car x) => 1").press("P");
    assert_eq!(at(&user), start);
    let user = user.press("fF");
    assert_eq!(at(&user), start);
    let user = user.press("u").sees("1: ").press("d").sees("0: (twice").press("x").sees("(1 2)").press("X");
    assert!(at(&user) <= start);
}

#[test]
fn the_datapath_stands_beside_the_microcode_in_a_small_terminal() {
    assert_snapshot!(small(User::of_small_program()).command("break first").press("cLes").text());
}

#[test]
fn layouts_are_chosen_by_key_and_by_name() {
    let user = small(User::debugging(TWICE, "(twice '(1 2))"));
    let user = user.press("L").sees("sequencer").sees("1 microcode").press("L").sees("5 Lisp").sees("p over");
    // A pane that the layout lacks is shown alone.
    let user = user.press("3").sees("[3 registers]").key(KeyCode::Esc).sees("─ 7 console").misses("3 registers");
    user.command("layout wide").sees("the layouts are").press(":layout a\t\n").sees("s step").sees("[1 microcode]");
}

#[test]
fn long_reasons_and_outputs_can_be_read_in_every_layout() {
    let form = "(list 'the-first-of-several-long-names 'the-second-of-them 'the-very-last)";
    let mut user = small(User::debugging("", form)).press("c");
    for layout in ["all", "datapath", "source"] {
        user = user.command(&format!("layout {layout}")).press("\x1b");
        let shown: String = user.text().split(['\n', '│', ' ']).collect();
        assert!(shown.contains("the-very-last)"), "{}", user.text());
        user = user.command("help break").sees("an error is signalled").sees("break PLACE").press("\x1brc");
    }
}

#[test]
fn bare_microcode_has_no_lisp_pane() {
    let user = User::of_small_program().press("ssss").misses("5 Lisp").misses("r7").sees("100  car 7");
    let user = user.press("5").sees("no Lisp").command("layout source").sees("no Lisp").press("LL").sees("layout all");
    small(user).press("\x1b").sees("list = cons 100").press("3j\n").sees("[6 memory]").sees("100  car 7");
}
