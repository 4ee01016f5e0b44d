//! `vc lsp`, the language server. The compiler's [`Analysis`](vc_compiler::Analysis) knows the answers, and
//! this only finds the files and speaks the protocol.
//!
//! One thread reads messages, and the other takes them in order. An edit only changes the text. A file is
//! analysed when a request needs it, or when no message is waiting; so edits that are already stale cost nothing.

mod completion;
mod diagnostics;
mod navigation;
mod places;
mod rename;
mod transport;
mod views;
mod workspace;

use crate::arguments::CompileOptions;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io;
use workspace::Workspace;

/// What a request gives, or why it is refused.
type Answer<T> = Result<T, String>;
type Failure = (ErrorCode, String);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Running,
    Stopping,
}

struct Server {
    workspace: Workspace,
    stage: Stage,
    can_watch_files: bool,
    waiting: VecDeque<Message>,
}

/// Gives the exit status: 0 only if the client has asked for a shutdown.
pub fn run(options: &CompileOptions) -> u8 {
    let mut server = Server {
        workspace: Workspace::new(options),
        stage: Stage::Starting,
        can_watch_files: false,
        waiting: VecDeque::new(),
    };
    // A failure to write means that the client has gone.
    let _ = server.serve();
    u8::from(server.stage != Stage::Stopping)
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": {"prepareProvider": true},
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "inlayHintProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "completionProvider": {"triggerCharacters": [".", "#", "`", "\"", "/"]},
        "semanticTokensProvider": {"full": true, "legend": {"tokenTypes": views::TOKEN_TYPES, "tokenModifiers": []}},
    })
}

/// Whether an editor asks this again by itself after each edit.
fn is_refreshed(method: &str) -> bool {
    matches!(
        method,
        request::SemanticTokensFullRequest::METHOD | request::InlayHintRequest::METHOD
    )
}

impl Server {
    fn serve(&mut self) -> io::Result<()> {
        let incoming = transport::listen();
        loop {
            self.waiting.extend(incoming.try_iter());
            match self.waiting.pop_front() {
                Some(Message::Notification(note)) if note.method == notification::Exit::METHOD => {
                    return Ok(());
                }
                Some(Message::Notification(note)) => self.notice(note)?,
                Some(Message::Request(request)) => self.answer(request)?,
                Some(Message::Response(_)) => {}
                None if let Some(diagnostics) = self.workspace.next_diagnostics() => {
                    transport::notify::<notification::PublishDiagnostics>(diagnostics)?;
                }
                None => match incoming.recv() {
                    Ok(message) => self.waiting.push_back(message),
                    Err(_) => return Ok(()),
                },
            }
        }
    }

    fn is_waiting(&self, method: &str, fits: impl Fn(&Value) -> bool) -> bool {
        self.waiting.iter().any(|message| matches!(message, Message::Notification(note) if note.method == method && fits(&note.params)))
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let is_cancelled = self.is_waiting(notification::Cancel::METHOD, |cancel| {
            cancel["id"] == json!(id)
        });
        let is_stale = is_refreshed(&method)
            && self.is_waiting(notification::DidChangeTextDocument::METHOD, |_| true);
        let refuse = |code, message: &str| Err((code, message.to_owned()));
        let outcome = match (self.stage, method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => Ok(self.initialise(&params)),
            (Stage::Starting, _) => refuse(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            ),
            (Stage::Stopping, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (_, request::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "the server is running already")
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::Stopping;
                Ok(Value::Null)
            }
            _ if is_cancelled => refuse(ErrorCode::RequestCanceled, "cancelled"),
            _ if is_stale => refuse(ErrorCode::ContentModified, "the text has changed"),
            _ => self.query(&method, params),
        };
        transport::send(match outcome {
            Ok(result) => Response {
                id,
                response_result: Ok(result),
            },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    /// Takes what it understands of the parameters, so that no client is turned away.
    fn initialise(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let roots = folders
            .chain([&params["rootUri"]])
            .filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.roots = roots.map(|uri| places::path(&uri)).collect();
        self.can_watch_files = params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
            == true;
        self.stage = Stage::Running;
        json!({"capabilities": capabilities(), "serverInfo": {"name": "vc", "version": env!("CARGO_PKG_VERSION")}})
    }

    fn query(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        macro_rules! route {
            ($($request:ident => $handler:ident,)*) => {
                match method {
                    $(request::$request::METHOD => self.call::<request::$request>(params, Workspace::$handler),)*
                    _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
                }
            };
        }
        route! {
            HoverRequest => hover,
            Completion => complete,
            GotoDefinition => definition,
            References => references,
            DocumentHighlightRequest => highlights,
            PrepareRenameRequest => prepare_rename,
            Rename => rename,
            CodeActionRequest => quick_fixes,
            DocumentSymbolRequest => symbols,
            WorkspaceSymbolRequest => all_symbols,
            InlayHintRequest => inlay_hints,
            SemanticTokensFullRequest => semantic_tokens,
            Formatting => format,
        }
    }

    fn call<R: request::Request>(
        &mut self,
        params: Value,
        handler: fn(&mut Workspace, R::Params) -> Answer<R::Result>,
    ) -> Result<Value, Failure> {
        let params = serde_json::from_value(params)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        let result = handler(&mut self.workspace, params)
            .map_err(|reason| (ErrorCode::RequestFailed, reason))?;
        Ok(json!(result))
    }

    /// A notification has no answer, so one that cannot be understood is dropped.
    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        use notification::{
            DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
            DidOpenTextDocument, DidSaveTextDocument, Initialized, PublishDiagnostics,
        };
        match method.as_str() {
            _ if self.stage != Stage::Running => {}
            Initialized::METHOD if self.can_watch_files => {
                let options = json!({"watchers": [{"globPattern": "**/*.{v,vl}"}]});
                let watch = json!({"id": "files", "method": DidChangeWatchedFiles::METHOD, "registerOptions": options});
                let method = request::RegisterCapability::METHOD.to_owned();
                transport::send(Request::new(
                    RequestId::from(0),
                    method,
                    json!({"registrations": [watch]}),
                ))?;
            }
            DidOpenTextDocument::METHOD
                if let Ok(params) = serde_json::from_value(params.clone()) =>
            {
                self.workspace.open(params)
            }
            DidChangeTextDocument::METHOD
                if let Ok(params) = serde_json::from_value(params.clone()) =>
            {
                self.workspace.change(params)
            }
            DidCloseTextDocument::METHOD
                if let Ok(params) = serde_json::from_value(params.clone()) =>
            {
                transport::notify::<PublishDiagnostics>(self.workspace.close(params))?;
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {
                self.workspace.doubt_files()
            }
            _ => {}
        }
        Ok(())
    }
}
