//! Cells that can be changed. Its names overlap the prelude's, so import it with `as Ref`.

/// A cell that holds an `a`. It has no `=`.
type opaque Ref a = Ref (a -> a);

/// A new cell. `Storable` keeps it from being used at two types.
let new (value: Storable a => a): IO (Ref a) = __ref_new value;

/// What a cell holds now.
let read (cell: Ref a): IO a = __ref_read cell;

/// `write value cell` changes what it holds.
let write (value: a) (cell: Ref a): IO Void = __ref_write cell value;

/// `modify f cell` makes it hold `f` of what it held.
let modify f cell = do { old <- read cell; write (f old) cell };
