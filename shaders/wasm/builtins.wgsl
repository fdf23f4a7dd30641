// The built-in functions that WebAssembly has no instruction for. They use only operations that
// IEEE 754 rounds exactly, so every machine gives the same bits. Each polynomial is the minimax
// fit of its degree on the stated range (Lawson's algorithm); the errors are before rounding.

const LOG2_OF_E = 1.4426950408889634;
const QUARTER_TURN = 1.5707963267948966;
/// Adding this leaves the nearest whole number in the lowest bits.
const ROUNDER = 12582912.0;
const BITS_OF_ROOT_OF_HALF = 0x3f3504f3;

/// 2^whole times 2^fraction, the latter to 9e-8 on [-1/2, 1/2]. It saturates at 2^-125 and 2^127.
fn exp2(power: f32) -> f32 {
  let bounded = clamp(power, -125.0, 127.0);
  let shifted = bounded + ROUNDER;
  let fraction = bounded - (shifted - ROUNDER);
  let square = fraction * fraction;
  let low = 0.693146978 * fraction + square * (0.240222421 + 0.0555073374 * fraction);
  let high = square * square * (0.00967151264 + 0.00132647271 * fraction);
  return (1.0 + (low + high)) * bitcast<f32>((bitcast<i32>(shifted) + 127) << 23u);
}

/// The exponent, plus the series of atanh for a mantissa from √½ to √2, to 1.2e-7 of that part.
fn log2(value: f32) -> f32 {
  let exponent = (bitcast<i32>(value) - BITS_OF_ROOT_OF_HALF) >> 23u;
  let mantissa = bitcast<f32>(bitcast<i32>(value) - (exponent << 23u));
  let ratio = (mantissa - 1.0) / (mantissa + 1.0);
  let square = ratio * ratio;
  return (f32(exponent) + 2.88539043 * ratio) + ratio * square * (0.961587861 + 0.595796514 * square);
}

fn exp(power: f32) -> f32 {
  return exp2(power * LOG2_OF_E);
}

fn log(value: f32) -> f32 {
  return log2(value) * (1.0 / LOG2_OF_E);
}

fn pow(base: f32, power: f32) -> f32 {
  return exp2(power * log2(base));
}

/// Near zero the quotient would lose its digits, so there it is the Taylor series.
fn tanh(value: f32) -> f32 {
  let square = value * value;
  let series = value * (1.0 - square * (1.0 / 3.0 - square * (2.0 / 15.0 - square * (17.0 / 315.0))));
  return select(1.0 - 2.0 / (exp(2.0 * value) + 1.0), series, square < 0.04);
}

/// Folded into a quarter turn either side of zero, where the polynomial is good to 4e-9.
fn sin(angle: f32) -> f32 {
  let halfTurns = round(angle * (0.5 / QUARTER_TURN));
  let rest = angle - halfTurns * 3.140625 - halfTurns * (2.0 * QUARTER_TURN - 3.140625);
  let square = rest * rest;
  let sine = rest * (1.0 + square * (-0.16666658 + square * (0.00833305106 + square * (-0.000198090753 + square * 2.60522492e-6))));
  return select(sine, -sine, (i32(halfTurns) & 1) != 0);
}

fn cos(angle: f32) -> f32 {
  return sin(QUARTER_TURN - angle);
}

/// Folded to within a sixteenth of a turn of an axis or a diagonal, and there good to 2e-8.
fn atan2(y: f32, x: f32) -> f32 {
  let small = min(abs(x), abs(y));
  let large = max(max(abs(x), abs(y)), 1e-37);
  let nearsDiagonal = small > 0.41421356 * large;
  let tangent = select(small, small - large, nearsDiagonal) / select(large, small + large, nearsDiagonal);
  let square = tangent * tangent;
  let series = tangent * (1.0 + square * (-0.333328079 + square * (0.199747243 + square * (-0.138544576 + square * 0.0799364412))));
  let fromAxis = series + select(0.0, 0.5 * QUARTER_TURN, nearsDiagonal);
  let inQuadrant = select(fromAxis, QUARTER_TURN - fromAxis, abs(y) > abs(x));
  let inHalf = select(inQuadrant, 2.0 * QUARTER_TURN - inQuadrant, x < 0.0);
  return select(inHalf, -inHalf, y < 0.0);
}

fn acos(cosine: f32) -> f32 {
  return atan2(sqrt((1.0 - cosine) * (1.0 + cosine)), cosine);
}

fn degrees(angle: f32) -> f32 {
  return angle * (90.0 / QUARTER_TURN);
}

fn radians(angle: f32) -> f32 {
  return angle * (QUARTER_TURN / 90.0);
}

fn mix(first: f32, second: f32, share: f32) -> f32 {
  return first + (second - first) * share;
}

fn sign(value: f32) -> f32 {
  return select(0.0, 1.0, value > 0.0) - select(0.0, 1.0, value < 0.0);
}
