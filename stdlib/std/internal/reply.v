//! The results behind `std/parser`. Programs should not import this: it may change in any release.

// What a parser gives: a value, the rest of the text and its offset; or nothing. Either way it also
// gives the furthest offset at which anything has failed, and what was expected there.
type Reply a = Took a String Int Int [String] | Stuck Int [String];
