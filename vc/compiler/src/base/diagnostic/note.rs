//! What is written beside a marked place.

use super::phrases::Label;
use super::worded;

worded! {
    Note {
        StillOpen { bracket: String } => "this `{bracket}` is still open";
        MissingSemicolon => "is a `;` missing here?";
        SamePriority { priority: u8 } => "this also has priority {priority}";
        First => "first here";
        Again => "again here";
        Bound => "bound here";
        DefinedLater => "it is defined here, too late";
        Imported => "imported here";

        Expected { expected: String, found: String } => "expected `{expected}`, found `{found}`";
        ExpectedBecause { ty: String } => "`{ty}` is expected because of this";
        ComesFrom { ty: String } => "`{ty}` comes from here";
        HasType { ty: String } => "this has type `{ty}`";
        BeforeField { ty: String } => "but what comes before it has type `{ty}`";
        PatternFor { value: String, pattern: String }
            => "the value has type `{value}`, but this pattern is for `{pattern}`";
        RecordType { ty: String } => "the record has type `{ty}`";
        Lacks { label: Label } => "this has no {label}";
        LabelFrom { label: Label } => "the {label} comes from here";
        Holder { ty: String } => "`{ty}` has it";
        NeedsAbsent { label: Label } => "this needs the {label} to be absent";
        WouldContain { inner: String, outer: String } => "`{inner}` would have to be `{outer}`";
        WouldBe { ty: String } => "it would be `{ty}`";
        ReadAsArgument => "read as its argument";
        TooMany => "too many";
        NeedsInstance { need: String } => "this needs `{need}`";
        InstanceHere => "the instance is here";
        SharesSettled => "it shares a type with a value from outside, which has only one";
        InsteadOf { expected: String, found: String } => "its type is `{found}`, but must be `{expected}`";

        NoArmFor { example: String } => "no arm for `{example}`";
        Shadowed => "the arms before it take all its values";
    }
}
