//! Functions for any `Monad`. They take constant stack wherever its `bind` calls its function last.
//! None of its names is in the prelude, so a plain import hides nothing.

/// The action whose result is `f` of this one's.
let lift f (action: Monad m => m a) = do { x <- action; return (f x) };

/// Runs an action, and then the action that it gives.
let joinM (action: Monad m => m (m a)) = bind action id;

/// `fold` whose steps are actions.
let rec foldM (f: Monad m => b -> a -> m b) start xs =
  match xs with
  | [] -> return start
  | x :: rest -> do { next <- f start x; foldM f next rest };

/// Runs `f` of each element, and gives the results.
let mapM (f: Monad m => a -> m b) xs =
  lift reverse (foldM (\results x -> lift (\y -> y :: results) (f x)) [] xs);

/// `forM_ xs f` runs `f` of each element, and drops the results.
let forM_ xs (f: Monad m => a -> m b) = foldM (\() x -> lift (const ()) (f x)) () xs;

/// Runs the actions, and gives their results.
let sequence (actions: Monad m => [m a]) = mapM id actions;

/// `whenM test (\() -> action)` runs the action only if the test holds.
let whenM test (action: Monad m => Void -> m Void) = if test then action () else return ();
