//! A client of `vc lsp`, over real pipes.

use crate::Sandbox;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

pub struct Editor {
    pub sandbox: Sandbox,
    server: Child,
    output: BufReader<ChildStdout>,
    /// The text of each file that is open, by its name.
    texts: HashMap<String, String>,
    /// The notifications that have come and not been asked for.
    published: Vec<Value>,
    count: u64,
}

/// The position in a text at which `before` ends.
fn position(before: &str) -> Value {
    let line = before.rsplit('\n').next().unwrap_or_default();
    json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
}

fn offset(text: &str, position: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
    offsets
        .find(|&offset| self::position(&text[..offset]) == *position)
        .expect("the position is in the text")
}

impl Editor {
    pub fn start(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox::with(files);
        let mut server = sandbox
            .command(&["vc", "lsp"])
            .spawn()
            .expect("the server starts");
        let output = BufReader::new(server.stdout.take().expect("it has a pipe"));
        let mut editor = Self {
            sandbox,
            server,
            output,
            texts: HashMap::new(),
            published: Vec::new(),
            count: 0,
        };
        editor.request(
            "initialize",
            json!({"rootUri": editor.uri(""), "capabilities": {}}),
        );
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self
            .sandbox
            .path("")
            .canonicalize()
            .expect("the folder exists")
            .join(name);
        let escape = |byte: u8| match byte {
            b'/' | b'.' | b'_' | b'-' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        format!(
            "file://{}",
            path.to_string_lossy()
                .bytes()
                .map(escape)
                .collect::<String>()
        )
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        let input = self.server.stdin.as_mut().expect("it has a pipe");
        input.write_all(bytes).expect("the server is listening");
    }

    pub fn send(&mut self, body: &str) {
        self.send_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.output.read_line(&mut header).expect("a header"),
                0,
                "the server has ended"
            );
        }
        let mut body = vec![
            0;
            header["Content-Length: ".len()..]
                .trim()
                .parse()
                .expect("a length")
        ];
        self.output.read_exact(&mut body).expect("a body");
        serde_json::from_slice(&body).expect("JSON")
    }

    /// The next message that is no notification.
    pub fn response(&mut self) -> Value {
        loop {
            match self.receive() {
                message if message["method"].is_null() => return message,
                mut message => self.published.push(message["params"].take()),
            }
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// The result, or else the error.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        self.send(
            &json!({"jsonrpc": "2.0", "id": self.count, "method": method, "params": params})
                .to_string(),
        );
        let response = self.response();
        assert_eq!(response["id"], self.count);
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    /// Opens a file with a text, or replaces its text. Gives the place of the `§` that the text may have.
    pub fn write(&mut self, name: &str, marked: &str) -> Value {
        let (text, uri) = (marked.replace('§', ""), self.uri(name));
        self.count += 1;
        self.published.clear();
        let document =
            json!({"uri": uri, "version": self.count, "languageId": "vfun", "text": text});
        match self.texts.insert(name.to_owned(), text.clone()) {
            None => self.notify("textDocument/didOpen", json!({"textDocument": document})),
            Some(_) => self.notify(
                "textDocument/didChange",
                json!({"textDocument": document, "contentChanges": [{"text": text}]}),
            ),
        }
        json!({"textDocument": {"uri": uri}, "position": position(marked.split('§').next().unwrap_or_default())})
    }

    /// Writes a text, and asks something at its `§`. `more` has any other parameters.
    pub fn ask(&mut self, method: &str, name: &str, marked: &str, more: Value) -> Value {
        let mut params = self.write(name, marked);
        for (key, value) in more.as_object().into_iter().flatten() {
            params[key] = value.clone();
        }
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The next diagnostics of a file.
    pub fn diagnostics(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        loop {
            if let Some(found) = self.published.iter().position(|each| each["uri"] == uri) {
                return self.published.remove(found);
            }
            let params = self.receive()["params"].take();
            self.published.push(params);
        }
    }

    /// The text of a file, open or saved.
    pub fn text(&self, name: &str) -> String {
        let saved = || String::from_utf8_lossy(&self.sandbox.read(name)).into_owned();
        self.texts.get(name).cloned().unwrap_or_else(saved)
    }

    /// What a range covers.
    pub fn slice(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].to_owned()
    }

    /// A file's text with some edits, which come in its order.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.text(name);
        for edit in edits.as_array().into_iter().flatten().rev() {
            let range =
                offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().expect("a text"));
        }
        text
    }

    /// Gives the exit status.
    pub fn finish(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().expect("the server ends").code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // The end of its input ends it, if nothing has yet.
        drop(self.server.stdin.take());
        let _ = std::io::copy(&mut self.output, &mut std::io::sink());
        let _ = self.server.wait();
    }
}
