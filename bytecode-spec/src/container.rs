//! The outside of a `.vo` or `.vl`: magic, format version, checksum, body.

use crate::encoding::{decode_section, encode_section};
use crate::library::Library;
use crate::program::Program;
use crate::verify::VerifyError;
use serde::{Deserialize, Serialize};

/// The format version that this crate writes.
pub const FORMAT_VERSION: u32 = 2;

const VERSION_AT: usize = 4;
const CHECKSUM_AT: usize = 8;
const BODY_AT: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Program,
    Library,
}

impl FileKind {
    /// The kind of bytecode file that starts like this.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        [Self::Program, Self::Library]
            .into_iter()
            .find(|kind| bytes.starts_with(kind.magic()))
    }

    fn magic(self) -> &'static [u8; VERSION_AT] {
        match self {
            Self::Program => b"\x89VO\n",
            Self::Library => b"\x89VL\n",
        }
    }
}

impl std::fmt::Display for FileKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Program => "compiled V program (.vo)",
            Self::Library => "compiled V library (.vl)",
        })
    }
}

/// Why a file was refused. Each message gives the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    #[error("it is not a {0}; make one from V source with `vc compile`")]
    NotBytecode(FileKind),
    #[error(
        "it is a {}, not a program; `import` it from a program",
        FileKind::Library
    )]
    UnexpectedLibrary,
    #[error("it is a {}, not a library; run it with `vvm`", FileKind::Program)]
    UnexpectedProgram,
    #[error(
        "it has format version {0}, newer than version {FORMAT_VERSION}, which this release reads; \
         upgrade the toolchain, or compile it again from source"
    )]
    NewerVersion(u32),
    #[error(
        "it is damaged or cut short (its checksum does not match); compile it again from source"
    )]
    Checksum,
    #[error("it is not valid bytecode ({0}); compile it again from source")]
    Invalid(#[from] VerifyError),
}

fn seal(kind: FileKind, value: &impl Serialize) -> Vec<u8> {
    let body = encode_section(value);
    let checksum = blake3::hash(&body);
    [
        kind.magic(),
        &FORMAT_VERSION.to_le_bytes()[..],
        checksum.as_bytes(),
        &body,
    ]
    .concat()
}

/// The body of a file, and its format version.
fn open(kind: FileKind, bytes: &[u8]) -> Result<(&[u8], u32), FormatError> {
    match FileKind::of(bytes) {
        Some(found) if found == kind => {}
        Some(FileKind::Program) => return Err(FormatError::UnexpectedProgram),
        Some(FileKind::Library) => return Err(FormatError::UnexpectedLibrary),
        None => return Err(FormatError::NotBytecode(kind)),
    }
    let version = bytes[VERSION_AT..]
        .first_chunk()
        .ok_or(FormatError::Checksum)?;
    let version = u32::from_le_bytes(*version);
    if version > FORMAT_VERSION {
        return Err(FormatError::NewerVersion(version));
    }
    let body = bytes.get(BODY_AT..).ok_or(FormatError::Checksum)?;
    if version == 0 || blake3::hash(body).as_bytes() != &bytes[CHECKSUM_AT..BODY_AT] {
        return Err(FormatError::Checksum);
    }
    Ok((body, version))
}

/// Each version so far only adds to the tables of the one before, so one decoder reads them all.
fn decode<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Result<T, VerifyError> {
    decode_section(body).ok_or_else(|| VerifyError::new("the body cannot be decoded"))
}

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(FileKind::Program, self)
    }

    /// Decodes and verifies a `.vo`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let program: Self = match open(FileKind::Program, bytes)? {
            (body, 1) => decode::<Program<()>>(body)?.into(),
            (body, _) => decode(body)?,
        };
        program.verify(0)?;
        Ok(program)
    }
}

impl Library {
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(FileKind::Library, self)
    }

    /// Decodes and verifies a `.vl`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let (body, version) = open(FileKind::Library, bytes)?;
        let mut library: Self = decode(body)?;
        library.is_version_1 = version == 1;
        library.verify()?;
        Ok(library)
    }
}
