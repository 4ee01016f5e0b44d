//! Mathematics on `Float`, and floats as text. Angles are in radians. Its names overlap the
//! prelude's, so import it with `as Float`.

/// Half a turn.
let pi = 3.141592653589793;

/// The base of `exp` and `log`.
let e = 2.718281828459045;

/// Above every finite float.
let infinity = 1.0 / 0.0;

/// The result that is not a number. It equals itself, and is above `infinity`.
let nan = 0.0 / 0.0;

/// The float without its sign.
let abs (x: Float): Float = __abs x;

/// `e` to the power `x`.
let exp (x: Float): Float = __exp x;

/// The natural logarithm.
let log (x: Float): Float = __log x;

/// The logarithm to base 2.
let log2 (x: Float): Float = __log2 x;

/// The logarithm to base 10.
let log10 (x: Float): Float = __log10 x;

/// The sine.
let sin (x: Float): Float = __sin x;

/// The cosine.
let cos (x: Float): Float = __cos x;

/// The tangent.
let tan (x: Float): Float = __tan x;

/// The angle with this sine.
let asin (x: Float): Float = __asin x;

/// The angle with this cosine.
let acos (x: Float): Float = __acos x;

/// The angle with this tangent.
let atan (x: Float): Float = __atan x;

/// `base` to the power `exponent`.
let power (base: Float) (exponent: Float): Float = __pow base exponent;

/// `atan2 y x` is the angle of the point (x, y), from `-pi` to `pi`.
let atan2 (y: Float) (x: Float): Float = __atan2 y x;

/// The distance of the point (x, y) from the origin, with no overflow on the way.
let hypot (x: Float) (y: Float): Float = __hypot x y;

/// What `a / b` leaves when it is rounded toward zero. It has the sign of `a`.
let remainder (a: Float) (b: Float): Float = __fmod a b;

/// Whether it is `nan`.
let nan? x = x = nan;

/// Whether it is neither infinite nor `nan`.
let finite? x = abs x < infinity;

/// The sum, from the left; 0.0 for `[]`.
let sum xs = fold (+) 0.0 xs;

/// Reads an optional sign, then a decimal such as `2`, `.5` or `1.5e-7`, or `infinity` or `nan`. A
/// number too large for a finite float gives `Nothing`, as it is an error in source.
let parse (text: String): Maybe Float =
  match __parse_float text with
  | x :: _ -> Just x
  | [] -> Nothing;

/// `fixed digits x` has exactly that many decimals, correctly rounded. What is not finite is as
/// `show` gives it. Raises when `digits < 0`.
let fixed (digits: Int) (x: Float): String = __fixed digits x;
