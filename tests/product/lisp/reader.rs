//! The reader: tokens, macro characters, templates, source files and mistakes in the text.

use crate::support::{Elis, assert_prints, assert_values, eval, load};

#[test]
fn only_a_token_without_a_small_letter_folds() {
    assert_values(&[
        ("'(AND Answer X1 A-B-C aB A|b| AΒΓ Aβ :KEY :Key)", "(and Answer x1 a-b-c aB ab aβγ Aβ :key :Key)"),
        ("(list (eq 'CAR 'car) (eq 'Car 'car) (eq '|car| 'car) (eq 'tao:car 'car))", "(t nil t t)"),
        (r"(mapcar #'symbol-name '(|A b| A\B :|x y| 鵺の声))", r#"("A b" "aB" "x y" "鵺の声")"#),
    ]);
}

#[test]
fn a_leading_star_without_a_trailing_one_makes_a_logic_variable() {
    assert_values(&[("(list (& (= *x 1) t) (& (= *X 1) (= *x 2)) (& (= * 1)) (& (= *x* 1)))", "(t nil nil nil)")]);
}

#[test]
fn numerals_are_told_from_symbols() {
    assert_values(&[
        ("'(007 +5 -5 5. 999999 8388607 -8388608)", "(7 5 -5 5 999999 8388607 -8388608)"),
        ("'(#x-1F #o17 #b101 #36rZz)", "(-31 15 5 1295)"),
        ("(every #'symbolp '(+ - 1+ 1a 1/ /2 1.2.3 1e -.))", "t"),
    ]);
    assert_values(&[("'(8388608 -8388609 #x800000)", "(8388608 -8388609 8388608)")]);
}

#[test]
fn the_sharp_sign_reads_as_in_common_lisp() {
    assert_values(&[
        (r"(mapcar #'char-code '(#\a #\A #\SPACE #\( #\; #\鵺 #\u+41))", "(97 65 32 40 59 40314 65)"),
        ("'(#(a (b)) #3(1 2) #'f #.(+ 1 2) #| a #| b |# c |# end)", "(#(a (b)) #(1 2 2) (function f) 3 end)"),
        ("'(#+tao a #-tao b #+(or x (not y)) c #+nil (no:such 1.5 #.(exit 3)) d)", "(a c d)"),
        ("(eq '#:g '#:g)", "nil"),
    ]);
}

#[test]
fn a_backquote_is_a_template_only_if_it_owns_a_comma() {
    assert_values(&[
        ("(let ((b '(1 2))) (list `(0 ,@b . ,b) `#(,@b 3) `(,@b)))", "((0 1 2 1 2) #(1 2 3) (1 2))"),
        ("(let ((b '(1 2))) '(0 `b `@b))", "(0 (1 2) 1 2)"),
        ("(eval (let ((x '(+ 1 2))) ``(,,x ,',x)))", "(3 (+ 1 2))"),
        ("(eval (let ((x '((list 1) (list 2)))) ``(,@,@x ,,@x)))", "(1 2 (1) (2))"),
    ]);
}

#[test]
fn a_program_can_change_the_reader() {
    assert_prints(
        r"(set-macro-character #\[ (lambda (s c) (list 'boxed (read s t nil t))))
          (set-macro-character #\→ (lambda (s c) (values)))
          (setq *logic-variable-p* (lambda (s) (upper-case-p (char s 0))))
          (print '(a[b c→d))
          (print (the Who (= (Who 2) (1 2))))",
        "(a (boxed b) c d)\n1\n",
    );
}

#[test]
fn a_lisp_file_is_plain_common_lisp() {
    let text = "(defun all (*x) `(Answer)) (print (list (all 1) (the fixnum 2) (assert t)))";
    Elis::new().file("a.lisp", text).args(["run", "a.lisp"]).run().prints("((answer) 2 nil)\n");
}

#[test]
fn line_ends_marks_and_form_feeds_change_nothing() {
    let text = "; one\n(print (length \"a\nb\"))\n\x0c\n(car\n 'oops)";
    for text in [text.into(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\u{feff}{text}\x1a")] {
        load(&text).stdout_is("3\n").fails_with(&["program.tao:5:", "oops"]);
    }
}

/// A stream holds 256 characters of a line, so each of these parts is cut at some width.
#[test]
fn a_line_may_be_cut_anywhere() {
    let parts = r#"(abc 123 :key Big "s\"t" #\Space |a b| -45) ; (exit 3)"#;
    let lines: String = (190..260).map(|width| format!("{:width$}(print '{parts}\n)\n", "")).collect();
    let printed = "(abc 123 :key Big \"s\\\"t\" #\\Space |a b| -45)\n".repeat(70);
    load(&format!("{lines}(car 1)")).stdout_is(&printed).fails_with(&["program.tao:141:"]);
}

#[test]
fn long_texts_take_time_in_proportion() {
    let long = "a".repeat(50_000);
    let program = format!("(print (list (length \"{long}\") (length (symbol-name '{long})))) ;{long}");
    Elis::new().program(&program).max_cycles(60_000_000).run().prints("(50000 50000)\n");
}

#[test]
fn each_mistake_is_named_at_the_line_where_its_form_begins() {
    for (text, complaint) in [
        ("(a (b\n c)", "1 parenthesis open"),
        ("(a \"b)\n", "unclosed string"),
        ("#| a", "unclosed #|"),
        ("'|a", "unclosed |"),
        ("'", "ends after a quote"),
        (")", ") closes nothing"),
        ("(a\n . b c)", "more than one object follows a dot, on line 3"),
        ("(. a)", "dot is out of place"),
        ("(a ,b)", "outside any backquote"),
        ("#<car>", "#<car>"),
        (r"#\nonsense", "nonsense"),
        ("nowhere:a", "nowhere"),
        ("#xZ", "radix 16"),
    ] {
        load(&format!("(print 1)\n{text}")).stdout_is("1\n").fails_with(&["program.tao:2:", complaint]);
    }
}

#[test]
fn nesting_stops_at_a_thousand() {
    let nest = |open: &str, depth: usize| format!("(print (atom '{}{}))", open.repeat(depth), ")".repeat(depth));
    assert_prints(&nest("(", 997), "nil\n");
    assert_prints(&nest("#(", 997), "t\n");
    for program in [nest("(", 998), nest("(", 200_000), "'".repeat(200_000)] {
        let run = Elis::new().program(&program).max_cycles(2_000_000).run();
        run.fails_with(&["program.tao:1:", "nested more than 1000 deep"]);
    }
}

#[test]
fn streams_give_characters_lines_and_forms_in_turn() {
    let program = r#"(with-open-file (s "data")
                       (print (list (read s) (read-char s) (unread-char #\b s) (peek-char nil s) (read-line s)))
                       (print (length (read-line s)))
                       (print (multiple-value-list (read-line s)))
                       (print (read-line s nil 'end)))
                     (print (multiple-value-list (read-from-string "1 23 4" t nil :start 2)))"#;
    let run = Elis::new().file("data", format!("a bc\n{}\nlast", "x".repeat(700))).program(program).run();
    run.prints("(a #\\b nil #\\b \"bc\")\n700\n(\"last\" t)\nend\n(23 5)\n");
}

#[test]
fn load_looks_beside_the_loading_file_and_errors_name_the_inner_one() {
    let run = Elis::new().file("lib/a.tao", "(load \"b\")").file("lib/b.tao", "(print 'b)\n(car 1)");
    run.args(["run", "lib/a.tao"]).run().stdout_is("b\n").fails_with(&["lib/b.tao:2:"]);
}

#[test]
fn a_code_past_unicode_names_no_character_and_an_odd_logic_name_reads_back() {
    eval(&["#\\U+110000"]).fails_with(&["no character is named U+110000"]);
    assert_values(&[("'(logic:|a b| logic:|| *x#y)", "(logic:|a b| logic:|| *x#y)")]);
    assert_values(&[("'(logic:. logic:1/0 logic:12)", "(logic:|.| logic:|1/0| logic:|12|)")]);
}
