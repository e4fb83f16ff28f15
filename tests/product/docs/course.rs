//! `elis source` writes the manual, and each exercise of its course marks the starter wrong and the solution right.

use std::fs;
use std::path::Path;

use serde_json::Value;
use walkdir::WalkDir;

use crate::support::{Elis, Outcome, project};

fn written() -> Elis {
    let elis = Elis::new();
    Outcome::of(&mut elis.tool(["source", "mine"])).status(0);
    elis
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

/// The command as it is typed at a shell.
fn typed(arguments: &[&str]) -> String {
    let quoted = arguments.iter().map(|it| if it.contains('(') { format!(" \"{it}\"") } else { format!(" {it}") });
    format!("elis{}", String::from_iter(quoted))
}

#[test]
fn each_starter_fails_and_each_solution_passes() {
    let elis = written();
    let course = elis.path("mine/docs/course");
    let exercises: Vec<Value> = serde_json::from_str(&read(course.join("exercises.json"))).unwrap();
    assert_eq!(exercises.len(), 6);
    for exercise in exercises {
        let (name, arguments) = (exercise["folder"].as_str().unwrap(), strings(&exercise["mark"]));
        let folder = course.join(name);
        let page = read(folder.join("README.md"));
        assert!(page.contains(&format!("## Marking\n\n```sh\n{}\n```", typed(&arguments))), "{name}'s command differs");
        assert!(page.lines().next().unwrap().ends_with(exercise["title"].as_str().unwrap()), "{name}'s title differs");
        assert!(strings(&exercise["given"]).iter().all(|file| folder.join(file).is_file()), "{name} lacks a file");

        let mark = || Outcome::of(elis.tool(&arguments).current_dir(&folder));
        let starter = mark();
        let remark = starter.status(1).stderr_has(&["error: mark.script:"]).stderr.lines().last().unwrap().trim();
        assert!(read(folder.join("mark.script")).contains(&format!("; {remark}\n")), "{name} gives no advice");

        for file in strings(&exercise["edit"]) {
            fs::copy(course.join("solutions").join(name).join(file), folder.join(file)).unwrap();
        }
        assert_eq!(mark().status(0).stderr, "");
    }
}

#[test]
fn the_manual_is_written_out_whole() {
    let elis = written();
    let is_shown = |entry: &walkdir::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
    let docs = WalkDir::new(project("docs")).into_iter().filter_entry(is_shown).map(|it| it.unwrap().into_path());
    for path in docs.filter(|path| path.is_file()).chain(["README.md", "LICENSE"].map(project)) {
        let copy = elis.path("mine").join(path.strip_prefix(project("")).unwrap());
        assert!(copy.exists(), "src/manual.rs does not list {}", path.display());
        assert!(read(&copy) == read(&path), "{} differs", copy.display());
        if copy.extension().is_some_and(|it| it == "md") {
            assert_eq!(super::links::broken_links(&copy), [""; 0]);
        }
    }
}

#[test]
fn a_projects_own_readme_stays_and_an_answer_is_never_overwritten() {
    let elis = Elis::new().file("mine/README.md", "mine").file("old/docs/course/1-gcd/gcd.mic", "; mine");
    Outcome::of(&mut elis.tool(["source", "mine"])).status(0);
    assert_eq!(read(elis.path("mine/README.md")), "mine");
    Outcome::of(&mut elis.tool(["source", "old"])).fails_with(&["gcd.mic", "exists already"]);
    assert!(!elis.path("old/tao").exists());
}

#[test]
fn a_false_expectation_gives_the_values_and_its_comment() {
    let elis = Elis::new().file("script", "expect (equal (cdr '(a b)) \";\") ; try again\n");
    let outcome = elis.run_with(&["debug", "-e", "t", "--script", "script"]);
    outcome.status(1).stderr_has(&["it compares `(b)` with `\";\"`\n  try again\n"]);
}
