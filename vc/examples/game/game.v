//! The functions of the host's library `game`.

/// A number between two others.
let random: Float -> Float -> IO Float = __host "game.random";

/// Shows a text beside the next frame.
let announce: String -> IO Void = __host "game.announce";
