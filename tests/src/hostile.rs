//! What must hold for any input at all. The fuzz targets and the mutation tests both check it.

mod scripts;

pub use scripts::try_script;

use std::sync::LazyLock;
use std::time::Duration;
use vc::{Cause, Compiler, Jit, Machine, Program};
use vc_compiler::{Analysis, Home, Host, Options, Origin, Session, Span, format};

/// How a run within small limits ended.
#[derive(Debug, PartialEq)]
pub enum Ending {
    /// The start of the output, and of the value.
    Value(Vec<u8>),
    Failure(String),
    Invalid,
    /// It met a limit, which another build of the same program need not.
    Stopped,
}

fn limited<'io>(jit: Jit) -> Machine<'io> {
    let machine = Machine::new()
        .input("12\nabc\n".as_bytes())
        .jit(jit)
        .nursery(4096);
    machine
        .max_stack(1 << 20)
        .max_heap(1 << 20)
        .max_time(Duration::from_millis(20))
}

pub fn run_untrusted(program: &Program, jit: Jit) -> Ending {
    let mut text = vec![0; 4096];
    let (output, mut shown) = text.split_at_mut(2048);
    let mut machine = limited(jit).output(output);
    // A value may share parts so that its text is exponential; a full buffer ends the printing.
    let result = machine
        .run(program)
        .map(|value| _ = std::io::Write::write_fmt(&mut shown, format_args!("{value}")));
    drop(machine);
    let Err(error) = result else {
        return Ending::Value(text);
    };
    assert!(error.to_string().contains("error: "));
    error.cause.into()
}

impl From<Cause> for Ending {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::InvalidBytecode => Self::Invalid,
            Cause::StackLimit
            | Cause::HeapLimit
            | Cause::IntegerLimit
            | Cause::TimeLimit
            | Cause::Output(_) => Self::Stopped,
            cause => Self::Failure(cause.to_string()),
        }
    }
}

struct OnlyBundled;

impl Host for OnlyBundled {
    fn bundled(&self) -> &[(&str, &[u8])] {
        v_stdlib::LIBRARIES
    }
}

/// A source that parses can be formatted, once and for all; and an editor gets answers anywhere in any source.
pub fn try_tools(source: &[u8]) {
    let text = String::from_utf8_lossy(source);
    match format("main.v", source) {
        Ok(once) => assert!(
            format("main.v", &once).is_ok_and(|twice| twice == once),
            "{text}"
        ),
        Err(errors) => assert_ne!(errors[0].kind.code(), "cannot-format", "{text}"),
    }
    let session = Session::new(
        OnlyBundled,
        Options {
            pure: false,
            optimise: false,
        },
    );
    let mut analysis = Analysis::new(
        session,
        &Origin::default(),
        Home::File("main.v".into()),
        source,
    );
    let decoded = analysis.source().clone();
    let offsets = decoded
        .text
        .char_indices()
        .map(|place| place.0)
        .step_by(1 + source.len() / 12);
    for offset in offsets
        .chain([decoded.text.len()])
        .map(|offset| offset as u32)
    {
        let hovered = analysis.hover(offset).map(|hover| hover.span);
        assert!(
            hovered.is_none_or(|span| span.start <= offset && offset <= span.end),
            "{text}"
        );
        assert_eq!(analysis.complete(offset).span.end, offset);
        if let Some((span, referent)) = analysis.referent_at(offset) {
            assert!(
                analysis
                    .occurrences(&referent)
                    .iter()
                    .any(|found| found.span == span),
                "{text}"
            );
        }
    }
    let names = analysis.classified();
    assert!(
        names
            .windows(2)
            .all(|pair| pair[0].0.end <= pair[1].0.start),
        "{text}"
    );
    assert!(
        analysis
            .outline()
            .iter()
            .all(|declared| declared.whole.start <= declared.span.start)
    );
    let whole = Span {
        start: 0,
        end: decoded.text.len() as u32,
    };
    assert!(
        analysis
            .inferred_types(whole)
            .iter()
            .all(|hint| hint.0 <= whole.end)
    );
}

/// A source is refused with a message; or it links, is well typed when it runs, and does the same with
/// and without the optimiser and machine code.
pub fn try_source(source: &[u8]) {
    try_tools(source);
    let endings = [(false, Jit::Off), (true, Jit::Always)].map(|(optimise, jit)| {
        match Compiler::new().optimise(optimise).compile("main.v", source) {
            Ok(program) => Some(run_untrusted(&program, jit)),
            Err(error) => {
                assert_ne!(error.problems[0].code, "cannot-link", "{error}");
                None
            }
        }
    });
    assert!(
        !endings.contains(&Some(Ending::Invalid)),
        "an ill-typed program was accepted"
    );
    assert!(
        endings[0] == endings[1] || endings.contains(&Some(Ending::Stopped)),
        "{endings:?}"
    );
    if let Ok(library) = Compiler::new().compile_library("lib.v", source) {
        Compiler::new()
            .library("lib", library)
            .compile("main.v", "import \"lib\"; 0")
            .expect("a library can be imported");
        let script = Compiler::new()
            .compile_script("lib.v", source)
            .expect("a library can be a script");
        assert!(
            !try_script(&script).contains(&Ending::Invalid),
            "a script was called at a wrong type"
        );
    }
}

/// The library `shapes` of the stored fixtures, which their `tools` imports.
pub static WITH_SHAPES: LazyLock<Compiler> = LazyLock::new(|| {
    let shapes =
        Compiler::new().compile_library("shapes.v", include_str!("../fixtures/v2/shapes.v"));
    Compiler::new().library("shapes", shapes.expect("the fixture compiles"))
});

/// The file with the checksum of its present body.
pub fn resealed(bytes: &[u8]) -> Option<Vec<u8>> {
    let (header, body) = bytes.split_at_checked(40)?;
    Some([&header[..8], blake3::hash(body).as_bytes(), body].concat())
}

/// Gives the bytes a right checksum, and runs them as a program or as the fixtures' `tools` library.
/// Gives nothing if they are refused.
pub fn try_bytecode(bytes: &[u8]) -> Option<Ending> {
    let bytes = resealed(bytes)?;
    let program = match bytes[2] {
        b'L' => WITH_SHAPES
            .clone()
            .library("tools", bytes)
            .compile("main.v", include_str!("../fixtures/v2/main.v"))
            .ok()?,
        _ => Program::from_bytes(&bytes).ok()?,
    };
    run_untrusted(&program, Jit::Always);
    let calls = try_script(&program);
    let worst = calls
        .into_iter()
        .max_by_key(|ending| *ending == Ending::Invalid);
    Some(worst.unwrap_or_else(|| run_untrusted(&program, Jit::Off)))
}
