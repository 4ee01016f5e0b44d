//! Packed bytes, and text in other encodings. Its names overlap the prelude's, so import it with
//! `as Bytes`.

/// A sequence of integers from 0 to 255, ordered as a list is.
type opaque Bytes = Bytes [Int];

/// Packs integers. Raises if one is outside 0-255.
let fromList (numbers: [Int]): Bytes = __bytes_from_list numbers;

/// The number of bytes, in constant time.
let size (bytes: Bytes): Int = __bytes_size bytes;

/// `get i bytes` is byte `i`, from 0. Raises outside them.
let get (i: Int) (bytes: Bytes): Int = __bytes_get bytes i;

/// The bytes, as a list.
let toList bytes = [get i bytes for i in [0..size bytes - 1]];

/// `slice from to bytes` is a copy of those from `from` and before `to`; both are clamped to the
/// ends.
let slice (from: Int) (to: Int) (bytes: Bytes): Bytes = __bytes_slice bytes from to;

/// Those of `first`, then those of `second`. It copies both.
let concat (first: Bytes) (second: Bytes): Bytes = __bytes_concat first second;

/// Text in UTF-8.
let encode (text: String): Bytes = __encode text;

/// `decode label bytes` is the text in the encoding with a WHATWG label, such as `"utf-8"`,
/// `"windows-1252"` or `"shift_jis"`. It is `Err` for an unknown label or any bad byte. That
/// encoding's byte-order mark is dropped.
let decode (label: String) (bytes: Bytes): Result String String =
  let (succeeded, text) = __decode label bytes;
  if succeeded then Ok text else Err text;
