//! How Lisp is indented. The line editor, the debugger and TAO's `pprint` all go by this table.

/// The operators that have a body, after the number of operands that come before it.
pub const BODY_FORMS: &[(usize, &str)] = &[
    (0, "progn loop tagbody ignore-errors"),
    (1, "lambda let let* flet labels macrolet when unless while case ecase typecase etypecase block catch dolist"),
    (1, "dotimes prog prog* prog1 unwind-protect handler-case handler-bind eval-when all assert defrelation"),
    (1, "defstruct defvar defparameter defconstant"),
    (2, "de do do* destructuring-bind multiple-value-bind"),
];

/// The same for any other operator whose name starts so.
pub const BODY_PREFIXES: &[(usize, &str)] = &[(2, "def"), (1, "with-")];

/// How many operands come before the operator's body, if it has one.
pub fn operands_before_body(operator: &str) -> Option<usize> {
    let named = BODY_FORMS.iter().find(|(_, names)| names.split(' ').any(|name| name == operator));
    let starts = |(_, prefix): &&(usize, &str)| operator.len() > prefix.len() && operator.starts_with(prefix);
    named.or_else(|| BODY_PREFIXES.iter().find(starts)).map(|&(count, _)| count)
}
