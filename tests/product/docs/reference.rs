//! `docs/tao/reference.md` is what the image's docstrings say. With `ELIS_UPDATE_DOCS` set, it is rewritten so that it
//! is.

use std::fs;

use crate::support::{assert_values, eval, load, project};

const INTRODUCTION: &str = "# Reference

Every public name, by family. `(documentation 'name)` gives the same text. [The manual](lisp.md) describes the language,
and a name that Common Lisp has takes the keywords that it takes there. A test makes this page from the docstrings:
`ELIS_UPDATE_DOCS=1 cargo test --test product reference::`.
";
/// The name, kind, usage and docstring of each symbol of the oblist `tao`.
fn entries() -> Vec<[String; 4]> {
    let outcome = load(include_str!("reference.tao"));
    let fields = |line: &str| {
        let fields: Vec<String> = line.split_terminator('\t').map(str::to_owned).collect();
        fields.try_into().unwrap_or_else(|_| panic!("a docstring must be one line: {line}"))
    };
    outcome.status(0).stdout.lines().map(fields).collect()
}

/// The `;;` headings of `exports.tao`, each with the words under it.
fn families(exports: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    exports
        .split("\n;; ")
        .skip(1)
        .filter_map(|part| part.split_once('\n'))
        .map(|(heading, names)| (heading, names.split(|it: char| it.is_whitespace() || "'()".contains(it)).collect()))
}

#[test]
fn every_public_name_is_defined_and_documented() {
    let entries = entries();
    let lacking: Vec<&String> =
        entries.iter().filter(|[_, kind, _, text]| kind.is_empty() || text.is_empty()).map(|[name, ..]| name).collect();
    assert!(lacking.is_empty(), "these lack a definition or a docstring: {lacking:?}");
    assert!(entries.len() > 400);
}

#[test]
fn the_reference_is_current() {
    let exports = fs::read_to_string(project("tao/base/system/exports.tao")).unwrap();
    let (mut entries, mut current) = (entries(), INTRODUCTION.to_owned());
    entries.sort();
    let mut add = |heading: &str, family: Vec<[String; 4]>| {
        if !family.is_empty() {
            current += &format!("\n## {heading}\n\n| name | kind | |\n|---|---|---|\n");
        }
        for [_, kind, usage, text] in family {
            let text = text.replace('*', "\\*").replace('~', "\\~").replace('<', "\\<").replace('|', "\\|");
            current += &format!("| `{}` | {kind} | {text} |\n", usage.replace('|', "\\|"));
        }
    };
    for (heading, names) in families(&exports) {
        add(heading, entries.extract_if(.., |[name, ..]| names.contains(&name.as_str())).collect());
    }
    add("Other names", entries);
    let path = project("docs/tao/reference.md");
    if std::env::var_os("ELIS_UPDATE_DOCS").is_some() {
        fs::write(path, current).unwrap();
    } else {
        assert!(
            fs::read_to_string(path).unwrap() == current,
            "docs/tao/reference.md is stale: test with ELIS_UPDATE_DOCS=1"
        );
    }
}

#[test]
fn documentation_gives_a_names_docstring() {
    assert_values(&[
        ("(documentation 'car)", "\"The first element.\""),
        ("(documentation (defun twice (n) \"Doubles.\" (* n 2)) 'function)", "\"Doubles.\""),
        ("(documentation (defvar *level* 1 \"How deep.\") 'variable)", "\"How deep.\""),
        ("(documentation 'nothing)", "nil"),
    ]);
    eval(&["(documentation 5)"]).fails_with(&["documentation", "5", "a symbol"]);
}
