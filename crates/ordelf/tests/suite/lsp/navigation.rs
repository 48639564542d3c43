//! Definitions, references and symbols.

use serde_json::{Value, json};

use super::client::{Editor, PLUS, STEP, TOTAL, range};

fn after_plus() -> Editor {
    Editor::new(&[("sources.cfg", "a.elf\nb.elf\nc.elf"), ("a.elf", PLUS), ("c.elf", "c = s z.")])
}

fn list(response: &Value, show: impl Fn(&Value) -> String) -> Vec<String> {
    response["result"].as_array().unwrap().iter().map(show).collect()
}

#[test]
fn a_name_leads_to_what_the_checker_takes_it_for() {
    let mut editor = after_plus();
    for (marked, expected) in [
        ("a = ‸z.  z : nat.", "a.elf 1:0-1:1"),
        ("z = s z‸.", "a.elf 1:0-1:1"),
        ("z : nat.  a = ‸z.", "b.elf 0:0-0:1"),
        ("z : oops.  a = ‸z.", "b.elf 0:0-0:1"),
        ("z : (.  a = ‸z.", "b.elf 0:0-0:1"),
        ("a = [z:nat] ‸z.", "b.elf 0:5-0:6"),
        ("a : {z:plus ‸z z z} nat.", "a.elf 1:0-1:1"),
        ("a : ({z} plus z z z) -> plus ‸z z z.", "a.elf 1:0-1:1"),
        ("a : plus N z ‸N.", "b.elf 0:9-0:10"),
        ("N : nat.  a : plus N z ‸N.", "b.elf 0:0-0:1"),
        ("N : nat.  %total N (plus ‸N _ _).", "b.elf 0:17-0:18"),
        ("%block b : block {x:nat}.  %worlds (‸b) (plus _ _ _).", "b.elf 0:7-0:8"),
        ("+ : nat.  %use word32.  a : ‸+ 1 1 2.", "b.elf 0:15-0:21"),
        ("word32 : type.  + : nat.  %use word32.  a = ‸+.", "b.elf 0:16-0:17"),
        ("a = [x] s (s ‸x", "b.elf 0:5-0:6"),
        ("a : plus z\nb : nat\nz = b.\nd = s ‸b.", "b.elf 1:0-1:1"),
        ("a : plus z\nb : nat\nz = b.\nd = s ‸z.", "b.elf 2:0-2:1"),
        ("a = s\n z : nat.  %abbrev d =\nz : nat.  e = ‸z.", "a.elf 1:0-1:1"),
        ("a = ) ‸s.", "a.elf 2:0-2:1"),
    ] {
        let found = editor.ask("definition", "b.elf", marked, json!({}));
        assert_eq!(editor.place(&found["result"]), expected, "in `{marked}`");
    }
    for marked in ["a = ‸later.  later : nat.", "%infix ‸left 1 plus.", "a = z. % ‸z"] {
        assert_eq!(editor.ask("definition", "b.elf", marked, json!({}))["result"], Value::Null);
    }
}

#[test]
fn references_leave_out_namesakes() {
    let mut editor = after_plus();
    let marked = "a = ‸z. % z\nb = [z:nat] z.\nz = s z.\nd = z.";
    let mut references = |context| {
        let response = editor.ask("references", "b.elf", marked, json!({ "context": context }));
        list(&response, |it| editor.place(it))
    };
    let all = ["a.elf 1:0-1:1", "a.elf 5:14-5:15", "b.elf 0:4-0:5", "b.elf 2:6-2:7"];
    assert_eq!(references(json!({ "includeDeclaration": true })), all);
    assert_eq!(references(json!({ "includeDeclaration": false })), all[1..]);
    let highlights = editor.ask("documentHighlight", "b.elf", marked, json!({}));
    assert_eq!(list(&highlights, |it| range(&it["range"])), ["0:4-0:5", "2:6-2:7"]);
}

#[test]
fn symbols_are_listed_for_a_file_and_for_the_workspace() {
    let mut editor = after_plus();
    let name = |it: &Value| it["name"].as_str().unwrap().to_owned();
    let found = editor.request("workspace/symbol", json!({ "query": "pz" }));
    assert_eq!(list(&found, |it| editor.place(&it["location"])), ["a.elf 5:0-5:6"]);
    let marked = "‸t : type.  %mode t.  half : (.  d = z.  %block b : block {x:t}.";
    assert_eq!(
        list(&editor.ask("documentSymbol", "b.elf", marked, json!({})), name),
        ["t", "half", "d", "b"]
    );
    assert_eq!(
        list(&editor.request("workspace/symbol", json!({ "query": "l" })), name),
        ["plus", "plus/z", "half"]
    );
}

#[test]
fn a_nested_symbol_spans_its_declaration() {
    let nests = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let mut editor = Editor::with(&[], &[], json!({ "capabilities": { "textDocument": nests } }));
    let symbol = &editor.ask("documentSymbol", "a.elf", "‸t\n : type.", json!({}))["result"][0];
    assert_eq!([range(&symbol["selectionRange"]), range(&symbol["range"])], ["0:0-0:1", "0:0-1:8"]);
}

#[test]
fn the_outline_puts_clauses_under_their_family() {
    let nests = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let params = json!({ "capabilities": { "textDocument": nests } });
    let files = [("sources.cfg", "a.elf\nb.elf"), ("a.elf", PLUS)];
    let marked = "‸p : nat -> type.  == : nat -> nat -> type.  %infix none 1 ==.\n\
        - : p z.  refl : N == N.  - : p N -> p %{ next }%\n (s N).  one : nat.";
    let outline =
        Editor::with(&files, &[], params).ask("documentSymbol", "b.elf", marked, json!({}));
    let names = |it: &Value| {
        let children = it["children"].as_array().into_iter().flatten();
        let names = [it].into_iter().chain(children).map(|it| it["name"].as_str().unwrap());
        names.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(list(&outline, names), ["p, p z, p (s N)", "==, refl", "one"]);
    assert_eq!(range(&outline["result"][0]["range"]), "0:0-2:7");
    let flat = Editor::new(&files).ask("documentSymbol", "b.elf", marked, json!({}));
    assert_eq!(flat["result"][1]["containerName"], "p");
}

#[test]
fn the_call_hierarchy_shows_what_a_theorem_rests_on_and_what_rests_on_it() {
    let files = [("sources.cfg", "a.elf\nb.elf"), ("a.elf", &format!("{PLUS}{STEP}{TOTAL}"))];
    let mut editor = Editor::new(&files);
    let marked = "twice : nat -> nat -> type.  %mode twice +N -M.\n- : twice N M <- ‸plus N N M.\n\
        %worlds () (twice _ _).  %total {} (twice _ _).";
    let plus = editor.ask_checked("prepareCallHierarchy", "b.elf", marked)[0].take();
    assert_eq!([&plus["name"], &plus["detail"]], ["plus", "theorem"]);
    let show = |call: &Value, end: &str| {
        let ranges: Vec<_> = call["fromRanges"].as_array().unwrap().iter().map(range).collect();
        format!("{} {}", call[end]["name"].as_str().unwrap(), ranges.join(" "))
    };
    let users = editor.request("callHierarchy/incomingCalls", json!({ "item": plus }));
    assert_eq!(list(&users, |it| show(it, "from")), ["twice 1:17-1:21"]);
    let twice = &users["result"][0]["from"];
    let used = editor.request("callHierarchy/outgoingCalls", json!({ "item": twice }));
    assert_eq!(list(&used, |it| show(it, "to")), ["nat 0:8-0:11 0:15-0:18", "plus 1:17-1:21"]);
}

#[test]
fn each_word_is_classed_by_its_meaning() {
    let (mut editor, text) =
        (after_plus(), "%{ a\r\n𝔸 }% d : plus z ?h N -> nat = [z] z. %freeze nat.");
    editor.put("b.elf", text);
    let legend = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let mut words = |method: &str, range: Value| {
        let params = json!({ "textDocument": { "uri": editor.uri("b.elf") }, "range": range });
        let data = editor.request(method, params)["result"]["data"].take();
        let (data, mut line, mut column): (Vec<usize>, _, _) =
            (serde_json::from_value(data).unwrap(), 0, 0);
        let words = data.as_chunks().0.iter().map(|&[lines, columns, length, class, _]| {
            (line, column) = (line + lines, if lines == 0 { column + columns } else { columns });
            let units: Vec<_> = text.lines().nth(line).unwrap().encode_utf16().collect();
            let word = String::from_utf16(&units[column..column + length]).unwrap();
            format!("{word}: {}", legend[class].as_str().unwrap())
        });
        words.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(
        words("textDocument/semanticTokens/full", Value::Null),
        "%{ a: comment, 𝔸 }%: comment, d: function, plus: type, z: enumMember, ?h: macro, \
        N: variable, ->: operator, nat: type, =: operator, z: variable, z: variable, \
        %freeze: keyword, nat: type"
    );
    let at = |character| json!({ "line": 1, "character": character });
    let range = json!({ "start": at(10), "end": at(16) });
    assert_eq!(words("textDocument/semanticTokens/range", range), "plus: type, z: enumMember");
}
