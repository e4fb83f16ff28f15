//! Checks many errors in one run, by catching each.

use crate::support::load;

/// Evaluates the forms in order, and asserts that each signals an error whose message holds the text beside it.
#[track_caller]
pub fn assert_errors(cases: &[(&str, &str)]) {
    let catching = |form| format!("(handler-case (progn (eval '{form}) (terpri)) (error (e) (format t \"~a~%\" e)))\n");
    let outcome = load(&cases.iter().map(|(form, _)| catching(form)).collect::<String>());
    let mut messages = outcome.status(0).stdout.lines();
    for (form, expected) in cases {
        let message = messages.next().unwrap_or_default();
        assert!(message.contains(expected), "the error of {form} lacks {expected:?}: {message:?}");
    }
}
