//! An editor for tests. In its texts, `‸` marks the cursor.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Folder;

pub const PLUS: &str = "nat : type.\nz : nat.\ns : nat -> nat.\n\
    % Addition.\nplus : nat -> nat -> nat -> type.\nplus/z : plus z N N.\n";
pub const STEP: &str = "plus/s : plus (s M) N (s P) <- plus M N P.\n";
pub const TOTAL: &str = "%mode plus +M +N -P.\n%worlds () (plus _ _ _).\n%total M (plus M _ _).\n";

/// With this limit, the query never ends, and needs no memory for it.
pub const NO_LIMIT: [&str; 2] = ["--search-limit", "1000000000000000"];
pub const ENDLESS: &str = "b : type.  0 : b.  1 : b.  never : type.\n\
    bit : b -> type.  bit/0 : bit 0.  bit/1 : bit 1.\n\
    four : type.  - : four <- bit _ <- bit _ <- bit _ <- bit _.\n\
    lots : type.  - : lots <- four <- four <- four <- four.\n\
    all : type.  - : all <- lots <- lots <- lots <- lots <- never.\n\
    %query 0 * all.\n";

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub folder: Folder,
    pub capabilities: Value,
    server: Child,
    messages: Receiver<Value>,
    /// Those that came while another was awaited.
    pub unread: Vec<Value>,
    buffers: HashMap<String, String>,
    count: i64,
}

impl Editor {
    pub fn new(files: &[(&str, &str)]) -> Editor {
        Editor::with(files, &[], json!({ "capabilities": {} }))
    }

    /// One that takes actions, edits with versions, and progress.
    pub fn modern(files: &[(&str, &str)]) -> Editor {
        Editor::with(files, &[], modern())
    }

    pub fn with(files: &[(&str, &str)], flags: &[&str], params: Value) -> Editor {
        Editor::uninitialized(files, flags).initialized(params)
    }

    pub fn initialized(mut self, mut params: Value) -> Editor {
        params["rootUri"] = self.uri("").into();
        self.capabilities = self.request("initialize", params)["result"]["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub fn uninitialized(files: &[(&str, &str)], flags: &[&str]) -> Editor {
        Editor::spawn(files, |folder| folder.command(&[&["lsp"], flags].concat()))
    }

    pub fn spawn(files: &[(&str, &str)], command: impl FnOnce(&Folder) -> Command) -> Editor {
        let folder = Folder::with(files);
        let mut server = command(&folder).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(
            move || while read(&mut output).is_some_and(|it| sender.send(it).is_ok()) {},
        );
        let (capabilities, unread, buffers, count) = Default::default();
        Editor { folder, capabilities, server, messages, unread, buffers, count }
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path(name).display().to_string();
        format!("file://{}", path.replace('%', "%25").replace(' ', "%20").replace('é', "%C3%A9"))
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.start(method, params);
        self.wait(|message| message["id"] == id)
    }

    /// Makes a request, and returns its id.
    pub fn start(&mut self, method: &str, params: Value) -> i64 {
        self.count += 1;
        let id = self.count;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        id
    }

    /// Awaits the server's request for a token, and answers with the fields of `response`.
    pub fn answer_progress(&mut self, mut response: Value) -> Value {
        let request = self.wait(|it| it["method"] == "window/workDoneProgress/create");
        response["id"] = request["id"].clone();
        self.send(&response.to_string());
        request["params"]["token"].clone()
    }

    pub fn configure(&mut self, settings: Value) {
        self.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// The next message that the editor is asked to show.
    pub fn shown(&mut self) -> String {
        let shown = self.wait(|it| it["method"] == "window/showMessage");
        shown["params"]["message"].as_str().unwrap().to_owned()
    }

    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(at);
            }
            let message = self.messages.recv_timeout(PATIENCE);
            self.unread
                .push(message.unwrap_or_else(|error| panic!("{error}, after {:#?}", self.unread)));
        }
    }

    /// Opens or replaces a buffer, and returns its version.
    pub fn put(&mut self, name: &str, text: &str) -> i64 {
        self.count += 1;
        let (uri, version) = (self.uri(name), self.count);
        match self.buffers.insert(name.to_owned(), text.to_owned()) {
            None => {
                let document =
                    json!({ "uri": uri, "languageId": "twelf", "version": version, "text": text });
                self.notify("textDocument/didOpen", json!({ "textDocument": document }));
            }
            Some(_) => self.change(name, version, json!([{ "text": text }])),
        }
        version
    }

    pub fn change(&mut self, name: &str, version: i64, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }

    /// The first diagnostics for this text.
    pub fn check(&mut self, name: &str, text: &str) -> Vec<String> {
        let version = self.put(name, text);
        self.published(name, |params| params["version"] == version)
    }

    /// The next diagnostics for this file.
    pub fn next(&mut self, name: &str) -> Vec<String> {
        self.published(name, |_| true)
    }

    /// Each as its code and its range.
    pub fn published(&mut self, name: &str, is_wanted: impl Fn(&Value) -> bool) -> Vec<String> {
        let uri = self.uri(name);
        let message = self.wait(|it| it["params"]["uri"] == uri && is_wanted(&it["params"]));
        let brief =
            |it: &Value| format!("{} {}", it["code"].as_str().unwrap(), range(&it["range"]));
        message["params"]["diagnostics"].as_array().unwrap().iter().map(brief).collect()
    }

    /// Puts `marked` in a buffer, and makes a request at its cursor.
    pub fn ask(&mut self, method: &str, name: &str, marked: &str, params: Value) -> Value {
        self.put(name, &marked.replace('‸', ""));
        self.request(&format!("textDocument/{method}"), self.at(name, marked, params))
    }

    /// The same, after the check has ended. The file must be the last of its signature.
    pub fn ask_checked(&mut self, method: &str, name: &str, marked: &str) -> Value {
        self.check(name, &marked.replace('‸', ""));
        let params = self.at(name, marked, json!({ "context": { "diagnostics": [] } }));
        let mut response = self.request(&format!("textDocument/{method}"), params);
        response.get_mut("result").map(Value::take).unwrap_or_else(|| panic!("{response}"))
    }

    fn at(&self, name: &str, marked: &str, mut params: Value) -> Value {
        let (before, _) = marked.split_once('‸').unwrap();
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        params["textDocument"] = json!({ "uri": self.uri(name) });
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        params
    }

    /// The titles of the actions at the cursor.
    pub fn offers(&mut self, name: &str, marked: &str) -> Vec<String> {
        let actions = self.ask_checked("codeAction", name, marked);
        actions.as_array().unwrap().iter().map(|it| it["title"].as_str().unwrap().into()).collect()
    }

    /// The first action at the cursor whose title starts with `title`.
    pub fn action(&mut self, name: &str, marked: &str, title: &str) -> Value {
        let actions = self.ask_checked("codeAction", name, marked);
        let is_wanted = |it: &&Value| it["title"].as_str().unwrap().starts_with(title);
        let action = actions.as_array().unwrap().iter().find(is_wanted);
        action.unwrap_or_else(|| panic!("no `{title}` in {actions:#}, for\n{marked}")).clone()
    }

    /// The file's text after that action.
    pub fn act(&mut self, name: &str, marked: &str, title: &str) -> String {
        let action = self.action(name, marked, title);
        if action.get("edit").is_some() {
            return self.edited(name, &action["edit"]);
        }
        let response = self.request("workspace/executeCommand", action["command"].clone());
        let has_edit = self.unread.iter().any(|it| it["method"] == "workspace/applyEdit");
        assert!(has_edit, "{response} after {:#?}, for\n{marked}", self.unread);
        self.applied(name)
    }

    /// The file's text after the next edit that the server asks for.
    pub fn applied(&mut self, name: &str) -> String {
        let request = self.wait(|it| it["method"] == "workspace/applyEdit");
        self.edited(name, &request["params"]["edit"])
    }

    /// The codes of the diagnostics for this text.
    pub fn codes(&mut self, name: &str, text: &str) -> Vec<String> {
        self.check(name, text).iter().map(|it| it.split(' ').next().unwrap().to_owned()).collect()
    }

    /// As `file line:column-line:column`.
    pub fn place(&self, location: &Value) -> String {
        let name = location["uri"].as_str().unwrap().strip_prefix(&self.uri("")).unwrap();
        format!("{name} {}", range(&location["range"]))
    }

    /// The file's text after a workspace edit. Its lines must be ASCII.
    pub fn edited(&self, name: &str, edit: &Value) -> String {
        let on_disk = || std::fs::read_to_string(self.folder.path(name)).unwrap();
        let mut text = self.buffers.get(name).cloned().unwrap_or_else(on_disk);
        let mut versioned = edit["documentChanges"].as_array().into_iter().flatten();
        let versioned = versioned.find(|it| it["textDocument"]["uri"] == self.uri(name));
        let edits = versioned.map_or(&edit["changes"][self.uri(name)], |it| &it["edits"]);
        for edit in edits.as_array().into_iter().flatten().rev() {
            let [start, end] = ["start", "end"].map(|side| {
                let number = |field: &str| edit["range"][side][field].as_u64().unwrap() as usize;
                text.split_inclusive('\n').take(number("line")).map(str::len).sum::<usize>()
                    + number("character")
            });
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.ending()
    }

    /// Waits for the server to end, with its input still open.
    pub fn ending(&mut self) -> Option<i32> {
        let end =
            std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE)).find(Result::is_err);
        assert_eq!(end, Some(Err(mpsc::RecvTimeoutError::Disconnected)));
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

pub fn modern() -> Value {
    let kinds = json!({ "codeActionKind": { "valueSet": ["quickfix", "refactor"] } });
    json!({ "capabilities": {
        "textDocument": { "codeAction": { "codeActionLiteralSupport": kinds } },
        "window": { "workDoneProgress": true },
        "workspace": { "applyEdit": true, "workspaceEdit": { "documentChanges": true } },
    } })
}

pub fn range(range: &Value) -> String {
    ["start", "end"]
        .map(|side| format!("{}:{}", range[side]["line"], range[side]["character"]))
        .join("-")
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).and_then(|_| output.read_line(&mut header)).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    serde_json::from_reader(output.take(length)).ok()
}
