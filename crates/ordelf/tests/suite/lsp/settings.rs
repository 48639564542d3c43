//! Settings that change, are wrong, or name paths.

use serde_json::{Value, json};

use super::client::{Editor, PLUS, TOTAL};
use crate::support::NAT;

#[test]
fn a_setting_that_is_removed_is_unset() {
    let text = format!("{PLUS}{}", TOTAL.replace("%total", "%trustme %total"));
    let mut editor = Editor::with(&[], &[], json!({ "initializationOptions": { "unsafe": true } }));
    for (settings, is_accepted) in [
        (json!({}), true),
        (json!({ "other": { "unsafe": false } }), true),
        (json!({ "ordelf": {} }), false),
        (json!({ "unsafe": true }), true),
        (Value::Null, true),
        (json!({}), false),
    ] {
        editor.configure(settings.clone());
        assert_eq!(editor.check("a.elf", &text).is_empty(), is_accepted, "after {settings}");
    }
}

#[test]
fn a_setting_that_cannot_work_gets_a_warning() {
    let mut editor = Editor::new(&[]);
    for (settings, warning) in [
        (json!({ "typesonly": true }), "no setting `typesonly`; did you mean `typesOnly`?"),
        (json!({ "unsafe": "yes" }), "`unsafe`, whose value is unfit"),
        (json!({ "configuration": "gone.cfg" }), "cannot find the configuration"),
    ] {
        editor.configure(json!({ "ordelf": settings }));
        let shown = editor.shown();
        assert!(shown.contains(warning), "{shown}");
    }
    editor.configure(json!({ "ordelf": { "path": "ordelf", "trace": {}, "configuration": "" } }));
    editor.check("a.elf", NAT);
    assert!(editor.unread.is_empty(), "{:?}", editor.unread);
}

#[test]
fn a_relative_path_is_tried_in_each_folder() {
    let editor = Editor::uninitialized(&[("two/all.cfg", "a.elf\nb.elf"), ("two/a.elf", NAT)], &[]);
    let folders = ["one", "two"].map(|name| json!({ "uri": editor.uri(name), "name": name }));
    let options = json!({ "configuration": "all.cfg" });
    let mut editor = editor
        .initialized(json!({ "workspaceFolders": folders, "initializationOptions": options }));
    assert!(editor.check("two/b.elf", "b : nat.").is_empty());
    let event = json!({ "added": [], "removed": [folders[1]] });
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(editor.next("two/b.elf"), ["undeclared 0:4-0:7"]);
}
