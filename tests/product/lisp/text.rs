//! Text beyond the basics: the rest of `format`, `write`, `pprint`, reader macros, streams, oblists, and their cost.

use crate::support::{Elis, assert_prints, assert_values, eval, load};

#[test]
fn format_writes_numbers_in_words() {
    assert_values(&[
        (r#"(format nil "~r" -1002013)"#, r#""negative one million two thousand thirteen""#),
        (r#"(format nil "~r" (expt 10 36))"#, r#""one undecillion""#),
        (r#"(format nil "~:r ~:r ~:r ~:r" 0 21 40 112)"#, r#""zeroth twenty-first fortieth one hundred twelfth""#),
        (r#"(format nil "~@r ~:@r ~3,5,'0r" 1994 49 7)"#, r#""MCMXCIV XXXXVIIII 00021""#),
    ]);
    eval(&[r#"(format nil "~@r" 0)"#]).fails_with(&["0 has no Roman numeral"]);
    eval(&[r#"(format nil "~r" (expt 10 66))"#]).fails_with(&["too large"]);
}

#[test]
fn format_justifies() {
    assert_values(&[
        (r#"(format nil "~6<a~;b~>|~6:<a~;b~>|~6@<ab~>|~6:@<ab~>")"#, r#""a    b|  a  b|ab    |  ab  ""#),
        (r#"(format nil "~4,,2,'*<abc~;de~>|~5<~a~;~^~a~>" 1)"#, r#""abc**de|    1""#),
    ]);
    assert_prints(r#"(format t "~{~<~%>~0,8:; ~a~>~}" '(abc def ghi))"#, " abc def\n> ghi");
}

#[test]
fn write_takes_the_printers_variables_as_keywords() {
    assert_values(&[
        ("(write-to-string '(255 -1/3 a) :base 16 :radix t)", r##""(#xFF #x-1/3 a)""##),
        ("(write-to-string '(5 1/2) :radix t)", r##""(5. #10r1/2)""##),
        ("(write-to-string '(ab Cd :k) :case :upcase)", r#""(AB Cd :K)""#),
        (r#"(let ((*print-base* 2)) (format nil "~a ~d" 5 5))"#, r#""101 5""#),
        ("(write-to-string ''(a #'b) :pretty t)", r#""'(a #'b)""#),
    ]);
    eval(&["(write 1 :base 1)"]).fails_with(&["1 is not a radix"]);
    eval(&["(write 1 :case :odd)"]).fails_with(&["write", ":odd"]);
}

#[test]
fn pprint_indents_code_and_fills_data() {
    let code = "
(defun walk (tree)
  (let ((left (car tree))
        (right (cdr tree)))
    (if (null left)
        (walk right)
        (cons (walk left) 'end))))";
    let data = "
(10 11 12 13 14 15 16 17 18 19 20 21
 22 23 . 24)";
    for text in [code, data] {
        assert_prints(&format!("(setq *print-right-margin* 36) (pprint '{text})"), text);
    }
}

#[test]
fn data_deeper_than_the_stack_is_printed_or_refused() {
    assert_values(&[
        ("(progn (setq x nil) (dotimes (i 20000) (setq x (list x 1))))", "nil"),
        ("(length (prin1-to-string x))", "80003"),
        ("(defun pretty () (count #\\( (write-to-string x :pretty t :right-margin 2)))", "pretty"),
        ("(let ((*stack-limit* 0)) (handler-case (pretty) (storage-condition () 'deep)))", "deep"),
    ]);
}

#[test]
fn reader_macros_can_be_fetched_and_can_read_lists() {
    assert_values(&[
        (r"(set-macro-character #\] (get-macro-character #\)))", "t"),
        (r"(set-macro-character #\[ (lambda (s c) (cons 'v (read-delimited-list #\] s t))))", "t"),
        ("'[a [1] ; c\n b]", "(v a (v 1) b)"),
        (r"(set-dispatch-macro-character #\# #\? (lambda (s c n) (list n (read s t nil t))))", "t"),
        ("'#3?x", "(3 x)"),
        (r"(multiple-value-list (get-macro-character #\a))", "(nil nil)"),
        (r#"(handler-case (read-from-string "[a") (end-of-file () 'short))"#, "short"),
        (r##"(let ((*read-eval* nil)) (handler-case (read-from-string "#.1") (reader-error () 'no)))"##, "no"),
    ]);
}

#[test]
fn string_streams_are_objects() {
    assert_values(&[
        ("(progn (setq s (make-string-output-stream)) (princ 12 s) (get-output-stream-string s))", r#""12""#),
        ("(list (get-output-stream-string s) (output-stream-p s) (close s) (open-stream-p s))", r#"("" t t nil)"#),
        (r#"(read (make-string-input-stream "abcd" 1 3))"#, "bc"),
    ]);
    Elis::new()
        .program(r#"(print (y-or-n-p "Go ~a?" 'on))"#)
        .stdin("what\n Yes\n")
        .run()
        .prints("Go on? (y or n) \nGo on? (y or n) t\n");
}

#[test]
fn a_token_that_starts_like_a_numeral_may_be_a_name() {
    assert_values(&[
        ("'(1+ + - / 1/ *a* *a+ |*a+| 1. |1.| 1/2 999999)", "(1+ + - / 1/ *a* *a+ |*a+| 1 |1.| 1/2 999999)"),
        ("'(tao::car user:|:a|)", "(car |:a|)"),
    ]);
}

#[test]
fn oblists_inherit_as_a_graph() {
    assert_prints(
        "(in-package left) (defun f () 'left)
         (in-package right) (shadow 'first) (defun first (x) 'mine) (defun f () 'right)
         (make-oblist 'both '(left right)) (in-oblist 'both)
         (print (list (f) (right:f) (first '(1)) (tao:first '(1))))
         (print (oblist-ancestry 'both))
         (in-package cl-user)
         (print '(both:f right:first first))",
        "(left right:right mine 1)\n\
         (#<oblist \"both\"> #<oblist \"left\"> #<oblist \"right\"> #<oblist \"tao\">)\n\
         (left:f right:first first)\n",
    );
    eval(&["(make-oblist 'user)"]).fails_with(&["make-oblist", "already", "user"]);
    eval(&["(in-oblist 'nowhere)"]).fails_with(&["in-oblist", "nowhere"]);
}

const ROUND_TRIP: &str = r##"
(defvar *seed* 1)
(defun pick (n) (mod (floor (setq *seed* (mod (+ (* *seed* 1103515245) 12345) 2147483648)) 256) n))
(defun any-char ()
  (case (pick 6)
    (0 (or (code-char (pick #x110000)) #\a))
    (1 (code-char (pick 1200)))
    (2 (char "*+-./019eE:#|\\\"'`,;() @" (pick 23)))
    (3 (code-char (pick 128)))
    (t (code-char (+ 97 (pick 3))))))
(defun any-text () (let ((s (make-string (pick 5)))) (dotimes (i (length s) s) (setf (char s i) (any-char)))))
(defun any-value (depth)
  (case (pick (if (> depth 3) 6 10))
    ((0 1) (intern (any-text)))
    (2 (intern (any-text) (if (eq (pick 2) 0) 'keyword 'other)))
    (3 (any-text))
    (4 (any-char))
    (5 (- (pick (expt 10 (pick 8))) 5))
    (6 (cons (any-value (1+ depth)) (any-value (1+ depth))))
    (t (let (items) (dotimes (i (pick 5) items) (push (any-value (1+ depth)) items))))))
(make-oblist 'other)
(defun try (n)
  (dotimes (i n (print 'done))
    (let* ((x (any-value 0)) (text (write-to-string x :pretty (eq (pick 4) 0) :right-margin 20)))
      (unless (equal (read-from-string text) x) (print text)))))
"##;

#[test]
fn any_value_that_is_printed_reads_back_equal() {
    assert_prints(&format!("{ROUND_TRIP} (try 600)"), "done\n");
}

#[test]
fn the_microcode_reads_and_prints_while_every_allocation_collects() {
    let text = "((a 10 (fresh 123)) ((1+ nil)) -4 1234567 (((((((((((((((((((((b))))))))))))))))))))) . c)";
    assert_prints(&format!(r#"(gc :always) (princ (prin1-to-string (read-from-string "{text}")))"#), text);
}

/// The cycles that each `time` in the program reports.
fn timings(program: &str) -> Vec<u64> {
    let outcome = load(program);
    outcome.status(0);
    let count = |line: &str| line.split(' ').nth(1).unwrap().replace(',', "").parse().expect("a count");
    outcome.stdout.lines().map(count).collect()
}

#[test]
fn interning_and_string_output_take_linear_time() {
    let cycles = timings(
        r#"(defun names (n) (let (r) (dotimes (i n r) (push (format nil "n~d-~d" n i) r))))
           (dolist (n '(1000 10000)) (let ((names (names n))) (gc) (time (dolist (x names) (intern x)))))
           (dolist (n '(5000 50000)) (gc) (time (with-output-to-string (s) (dotimes (i n) (write-char #\a s)))))"#,
    );
    assert!(cycles[1] < cycles[0] * 14 && cycles[3] < cycles[2] * 14, "{cycles:?}");
}

#[test]
fn reading_and_printing_are_cheap() {
    let form = "(defun tak (x y z) (if (not (< y x)) z (tak (tak (1- x) y z) (tak (1- y) z x) 12)))";
    let cycles = timings(&format!(
        "(setq x (make-list 100 :initial-element '{form}) text (prin1-to-string x))
         (gc) (time (prin1-to-string x)) (time (read-from-string text))"
    ));
    let characters = 100 * form.len() as u64;
    assert!(cycles[0] < 130 * characters && cycles[1] < 220 * characters, "{cycles:?}");
}
