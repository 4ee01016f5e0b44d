//! The names that bundled libraries have gained since their first release. None of them hides a name
//! that is in scope already; otherwise no library could grow without breaking some program.

const ADDITIONS: &[(&str, &[&str])] = &[
    (
        "std/builtin.v",
        &["Numeric", "Monad", "Storable", "fromInt"],
    ),
    (
        "std/prelude.v",
        &["toFloat", "sqrt", "round", "floor", "ceiling", "truncate"],
    ),
    ("std/io.v", &["attempt"]),
    ("std/list.v", &["sortWith"]),
    ("std/set.v", &["first", "last"]),
    ("std/text.v", &["slice"]),
];

pub fn is_addition(file: &str, name: &str) -> bool {
    ADDITIONS
        .iter()
        .any(|(known, names)| *known == file && names.contains(&name))
}

/// The private name under which `std/builtin` keeps a value at the type that format version 1 gave it.
pub fn for_version_1(name: &str) -> Option<&'static str> {
    match name {
        "return" => Some("_return"),
        "bind" | ">>=" => Some("_bind"),
        _ => None,
    }
}
