//! The printer and `format`.

use crate::support::{Elis, assert_prints, assert_values, eval};

#[test]
fn what_is_printed_reads_back() {
    let texts = [
        r#"(a (b . c) #(1 #()) "q\"\\" -8388608 nil)"#,
        r"(|ABC| |a b| |12| |1.5| |.| || |*x| |#a| |a:b| |a\|b| a#b *x Mixed :key :|a b| 鵺)",
        r"(#\a #\Space #\Newline #\( #\U+1 #\U+3000)",
    ];
    for text in texts {
        assert_values(&[(&format!("'{text}"), text)]);
    }
    assert_values(&[(r#"(read-from-string "(`a `@b . `c)")"#, "(`a `@b . `c)")]);
}

#[test]
fn princ_leaves_out_escapes_and_fresh_line_knows_the_column() {
    assert_prints(
        r#"(fresh-line) (princ '("a b" #\c |D e| :f)) (fresh-line) (fresh-line) (princ "x
") (fresh-line) (write-line "abcd" nil :start 1 :end 3)"#,
        "(a b c D e f)\nx\nbc\n",
    );
}

#[test]
fn length_and_level_cut_a_value_short() {
    assert_values(&[
        ("(write-to-string '(a (b (c)) #(d e f g) h) :length 3 :level 2)", r#""(a (b #) #(d e f ...) ...)""#),
        ("(let ((ring (list 'a 1))) (rplacd (cdr ring) ring) (write-to-string ring :length 3))", r#""(a 1 a ...)""#),
    ]);
}

#[test]
fn depth_costs_no_stack() {
    let program = "(let ((x nil)) (dotimes (i 40000) (setq x (list x 1))) (print x))";
    assert_prints(program, &format!("{}nil{}\n", "(".repeat(40_000), " 1)".repeat(40_000)));
}

#[test]
fn format_obeys_each_directive() {
    let cases = [
        (r#""~5a|~5@s|~4,,,'*a|~:a|~va|" "ab" "c" 'd nil 3 'e"#, r#"ab   |  "c"|d***|()|e  |"#),
        (r#""~d ~@d ~:d ~5,'0d ~d" -5 5 -1234567 12 'a"#, "-5 +5 -1,234,567 00012 a"),
        (r#""~x ~o ~8,'0b ~3r" -255 8 5 10"#, "-FF 10 00000101 101"),
        (r#""~c ~@c ~:c" #\a #\a #\space"#, r"a #\a Space"),
        (r#""~{~a~^, ~}|~:{~a=~a ~}|~@{~a~^-~}" '(1 2) '((a 1) (b 2)) 3 4"#, "1, 2|a=1 b=2 |3-4"),
        (r#""~[a~;b~:;c~]~:[n~;y~]~@[<~a>~]~@[<~a>~]" 7 nil 1 nil"#, "cn<1>"),
        (r#""~d cat~:p, ~d pupp~:@p" 1 2"#, "1 cat, 2 puppies"),
        (r#""~a~:*~a~*~a ~?" 1 2 3 "<~a>" '(4)"#, "113 <4>"),
        (r#""~(AB~) ~:(ab cd~) ~@(ab cd~) ~:@(ab~)""#, "ab Ab Cd Ab cd AB"),
        ("\"a~4tb~%~&~~~\n   c\"", "a   b\n~c"),
    ];
    let program: String = cases.iter().map(|(arguments, _)| format!("(format t {arguments}) (terpri)\n")).collect();
    assert_prints(&program, &cases.map(|(_, text)| format!("{text}\n")).concat());
}

#[test]
fn format_sees_a_change_to_its_control_string() {
    let program = r#"(let ((control (copy-seq "~d "))) (format t control 10) (setf (char control 1) #\x)
                       (format t control 10))"#;
    assert_prints(program, "10 A ");
}

#[test]
fn a_bad_control_string_is_quoted_in_its_error() {
    for (control, complaint) in
        [("~z", "not a directive"), ("~{", "has no ~}"), ("~a~a", "run out"), ("~", "unfinished")]
    {
        eval(&[&format!("(format nil \"{control}\" 1)")]).fails_with(&[control, complaint]);
    }
}

#[test]
fn a_file_is_replaced_only_when_that_is_asked() {
    let write = |options| format!("(with-open-file (s \"out\" :direction :output {options}) (print 'new s))");
    for (options, status, left) in
        [("", 1, "old\n"), (":if-exists :append", 0, "old\nnew\n"), (":if-exists :supersede", 0, "new\n")]
    {
        let elis = Elis::new().file("out", "old\n").program(&write(options));
        elis.run().status(status);
        assert_eq!(std::fs::read_to_string(elis.path("out")).unwrap(), left);
    }
}

#[test]
fn two_variables_of_one_name_are_numbered() {
    assert_values(&[
        ("(defun fresh () (the *arg (= *arg *arg)))", "fresh"),
        ("(let ((a (fresh)) (b (fresh))) (list a b a (vector b (fresh))))", "(*arg *arg-2 *arg #(*arg-2 *arg-3))"),
        ("(format nil \"~a ~s\" (fresh) (fresh))", "\"*arg *arg-2\""),
        ("(write-to-string (list (fresh) (fresh)) :pretty t)", "\"(*arg *arg-2)\""),
        ("(list (fresh) (fresh) (the *arg-2 (= 1 1)))", "(*arg *arg-3 *arg-2)"),
        ("(the (*_ *_) (= 1 1))", "(*_ *_2)"),
    ]);
    let traced = "(defrelation copy ((copy () ())) ((copy (*x . *in) (*x . *out)) (copy *in *out)))
                  (trace copy) (& (copy (a) *out))
                  (defrelation box ((box (*b)))) (?- (box *a) (= *c (*a *b)))";
    let lines = "0 call (copy (a) *out)\n  1 call (copy nil *out-2)\n  1 exit (copy nil nil)\n0 exit (copy (a) (a))\n";
    assert_prints(traced, &format!("{lines}*a = (*b-2), *c = ((*b-2) *b)\n"));
}

#[test]
fn only_a_form_is_abbreviated() {
    for form in [
        "(defun app (function list) (mapcar #'car 'list))",
        "(lambda (&optional (function f) (test #'eql)) 1)",
        "(let ((function f) (quote q)) (dolist (function list) 'x))",
        "(flet ((f (function list) #'f)) (cond (function x)))",
        "(case x ((quote function) 'a) (function 1))",
    ] {
        assert_prints(&format!("(write '{form} :pretty t)"), form);
    }
}

#[test]
fn a_prompt_cuts_a_circular_value_short_and_no_other() {
    let circles = [
        "(let ((x (list 1 2))) (nconc x x))",
        "(let ((x (list 1 2))) (rplaca x x))",
        "(let ((x (vector 1 2))) (setf (aref x 0) (list x)))",
        "(let ((x (make-array '(1 1)))) (setf (aref x 0 0) x))",
        "(let ((x (make-node))) (setf (node-next x) (make-node :next x)))",
    ];
    let queries = "(?- (= *x (a . *x))) (?- (= *x (f *x))) (let ((x (list 1))) (?- (= *x `(nconc x x))))";
    let answers = Elis::new().stdin(queries).run();
    let is_short = |line: &&str| line.starts_with("*x = (") && line.contains("...)") && line.len() < 400;
    assert_eq!(answers.stdout.lines().filter(is_short).count(), 3, "{}{}", answers.stdout, answers.stderr);
    let input = format!("(defstruct node next)\n{}", circles.join("\n"));
    let outcome = Elis::new().stdin(&input).run();
    let lines: Vec<&str> = outcome.status(0).stdout.lines().collect();
    assert!(lines.len() == 6 && lines.iter().all(|line| line.len() < 400), "{lines:?}");
    let shared = "(let ((x (make-node :next '(1)))) (make-list 100 :initial-element x))";
    let whole = format!("({})", ["#S(node :next (1))"; 100].join(" "));
    assert_values(&[("(defstruct node next)", "node"), (shared, &whole)]);
}
