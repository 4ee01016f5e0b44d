//! Messages on standard input and output. `lsp-server`'s own reader stops at the first one that is malformed,
//! and this one goes on.

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

const LENGTH: &str = "content-length:";

/// The body of the next message; nothing at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&count| count > 0)?;
        // After a wrong length, the rest of a body stands before the next header.
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once(LENGTH), length) {
            (Some((_, number)), _) => length = number.trim().parse().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                return input.take(length).read_to_end(&mut body).ok().map(|_| body);
            }
            _ => {}
        }
    }
}

/// A message, or the error to answer it with.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}});
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => Err(refusal(
            &id,
            ErrorCode::InvalidRequest,
            "an id must be a string or a 32-bit integer".to_owned(),
        )),
        parsed => {
            parsed.map_err(|error| refusal(&id, ErrorCode::InvalidRequest, error.to_string()))
        }
    }
}

pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input) {
            let is_heard = match parse(&body) {
                Ok(message) => sender.send(message).is_ok(),
                Err(refusal) => {
                    let (text, mut output) = (refusal.to_string(), io::stdout().lock());
                    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())
                        .and_then(|()| output.flush())
                        .is_ok()
                }
            };
            if !is_heard {
                return;
            }
        }
    });
    receiver
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub fn notify<N: lsp_types::notification::Notification>(params: N::Params) -> io::Result<()> {
    send(Notification::new(N::METHOD.to_owned(), params))
}
