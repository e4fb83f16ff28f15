use std::fs;

use elis_host::MemoryHost;

use crate::support::{BUSY, at, go, on, runner};

#[test]
fn a_restored_machine_runs_on_identically() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b.snapshot").display().to_string();
    let check = |cycles: u64| {
        let (mut saved, mut restored) = (at("", BUSY), on(MemoryHost::new()));
        saved.type_in("line\n");
        go(&mut saved, &format!("step {cycles}"));
        saved.execute(&format!("save {path}")).unwrap();
        restored.execute(&format!("restore {path}")).unwrap();
        restored.type_in(&saved.typed_ahead());
        for command in ["step 0", "step 77", "back 40", "continue", "continue"] {
            assert_eq!(go(&mut saved, command), go(&mut restored, command));
            assert_eq!((saved.machine(), saved.console()), (restored.machine(), restored.console()));
        }
        Ok(())
    };
    runner(6).run(&proptest::prop_oneof![0..300u64, 0..300_000u64], check).unwrap();
}

#[test]
fn a_cut_or_altered_snapshot_is_refused_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("snapshot");
    let mut session = at("", "(car nil)");
    session.execute(&format!("save {}", path.display())).unwrap();
    go(&mut session, "step");
    let (whole, before) = (fs::read(&path).unwrap(), session.machine().clone());
    let flipped = |index: usize| [&whole[..index], &[whole[index] ^ 4], &whole[index + 1..]].concat();
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (whole[..5].to_vec(), "cut short"),
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (flipped(0), "not a snapshot"),
        (flipped(8), "format version 0"),
        (flipped(whole.len() / 2), "altered"),
        ([&whole[..], b"\n"].concat(), "altered"),
    ] {
        fs::write(&path, bytes).unwrap();
        let error = session.execute(&format!("restore {}", path.display())).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(*session.machine(), before);
    }
}
