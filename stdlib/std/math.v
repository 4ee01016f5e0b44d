//! Integer mathematics, and reproducible random numbers. Bit operations use two's complement of
//! unbounded width.

/// -1, 0 or 1.
let sign n =
  if n < 0 then -1
  else if n > 0 then 1
  else 0;

/// Whether 2 divides it.
let even? n = n % 2 = 0;

/// Whether 2 does not divide it.
let odd? n = n % 2 != 0;

/// `clamp low high x` is the value in that range that is nearest to `x`.
let clamp low high x = max low (min high x);

/// `modulo a b` is the remainder with the sign of `b`. Raises when `b` is 0.
let modulo a b =
  let rest = a % b;
  if rest != 0 && (rest < 0) != (b < 0) then rest + b else rest;

/// `a / b`, rounded down instead of toward zero. Raises when `b` is 0.
let floorDivide a b = (a - modulo a b) / b;

let _power times base exponent =
  let rec step result base exponent =
    let result = if odd? exponent then times result base else result;
    if exponent < 2 then result else step result (times base base) (exponent / 2);
  if exponent < 0 then error "a power needs an exponent of at least 0" else step 1 base exponent;

/// `power base exponent`, in O(log exponent) multiplications. Raises when `exponent < 0`.
let power base exponent = _power (*) base exponent;

/// `powerModulo base exponent m` is `modulo (power base exponent) m`, without the large power.
let powerModulo base exponent m = modulo (_power (\a b -> a * b % m) base exponent) m;

/// The greatest common divisor, which is never negative. The time is quadratic in the number of
/// digits.
let rec gcd a b = if b = 0 then abs a else gcd b (a % b);

/// The least common multiple, which is never negative.
let lcm a b = if a = 0 then 0 else abs (a / gcd a b * b);

/// The bits that both have.
let bitAnd (a: Int) (b: Int): Int = __bit_and a b;

/// The bits that either has.
let bitOr (a: Int) (b: Int): Int = __bit_or a b;

/// The bits that exactly one has.
let bitXor (a: Int) (b: Int): Int = __bit_xor a b;

/// Every bit inverted.
let bitNot n = -n - 1;

/// `shiftLeft n count` is `n` times 2 to the power `count`. A negative count shifts right.
let shiftLeft (n: Int) (count: Int): Int = __shift n count;

/// `shiftRight n count` is `n` divided by 2 to the power `count`, rounded down.
let shiftRight n count = shiftLeft n (-count);

/// The square root, rounded down, at the cost of a few divisions. Raises when `n < 0`.
let squareRoot n =
  let rec improve n root =
    let better = (root + n / root) / 2;
    if better < root then improve n better else root;
  // A quarter of the bits of `n`, roughly.
  let rec quarter n bits =
    if shiftRight n (4 * bits) = 0 then bits * 3 / 4 else quarter n (bits + 1 + bits / 4);
  // The root of the upper half of `n` is close enough for two or three steps.
  let rec root n =
    if n < 65536 then improve n 256
    else
      (let shift = quarter n 4;
       improve n (shiftLeft (root (shiftRight n (2 * shift)) + 1) shift));
  if n < 0 then error "`squareRoot` of a negative number"
  else if n = 0 then 0
  else root n;

/// The state of L'Ecuyer's combined generator (1988). It is not fit for secrets.
type Generator = Generator Int Int;

/// A generator. One seed always gives the same numbers.
let seed n =
  // Cubing makes neighbouring seeds give unrelated numbers.
  let scramble m =
    1 + fold (\x salt -> powerModulo (x + salt) 3 m) n [1013904223, 1664525, 22695477];
  Generator (scramble 2147483543) (scramble 2147483353);

/// `random low high generator` gives a number from `low` to `high`, and the next generator. Raises
/// when `low > high`. The time is quadratic in the digits of `high - low`.
let random low high generator =
  let count = high - low + 1;
  // Drawing far more than `count` values makes the bias of the last remainder negligible.
  let rec draw value possible (state@(Generator a b)) =
    if possible / 1000000 >= count then (low + value % count, state)
    else
      let (a, b) = (a * 40014 % 2147483563, b * 40692 % 2147483399);
      draw (value * 2147483562 + modulo (a - b) 2147483562) (possible * 2147483562) (Generator a b);
  if count < 1 then error "`random` needs a range that is not empty" else draw 0 1 generator;

/// The elements in a random order, and the next generator. O(n log n).
let shuffle xs generator =
  let tag (tagged, state) x =
    (let (key, next) = random 0 999999999999 state;
     ((key, x) :: tagged, next));
  let (tagged, next) = fold tag ([], generator) xs;
  (map snd (sortBy fst tagged), next);
