//! Seeded rows of the kinds that go wrong.

use cofactor_core::{Float, Form};
use fastrand::Rng;

/// A kind of row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Uniform in (−1, 1).
    Random,
    /// Unit-sized figures a thousand units from the origin.
    ThousandAway,
    /// Unit-sized figures so far away that few bits are left.
    FarAway,
    /// Small integers: exact zeros everywhere.
    Grid,
    /// Tenths: exact zeros that take every bit to see.
    DecimalGrid,
    /// Integers whose products have a bit or two more than fit: ties.
    Ties,
    /// Ties, broken by a number far below the last place.
    NearTies,
    /// The last operand is nearly a mixture of the others.
    AlmostDependent,
    /// One operand repeats another.
    Repeated,
    /// One exponent for the row, from anywhere in the range.
    Scaled,
    /// Exponents that differ by tens within a row, and zeros.
    Mixed,
    /// Exponents from anywhere in the range within a row, and zeros.
    WildlyMixed,
    /// Products of some degree land at the edge of underflow or overflow, or of the filter's range.
    NearLimits,
    /// The largest and smallest floats, signed zeros and ones.
    Extremes,
    /// One NaN or infinity among zeros and random numbers.
    NotFinite,
}

impl Family {
    /// Every family.
    pub const ALL: [Family; 15] = [
        Self::Random,
        Self::ThousandAway,
        Self::FarAway,
        Self::Grid,
        Self::DecimalGrid,
        Self::Ties,
        Self::NearTies,
        Self::AlmostDependent,
        Self::Repeated,
        Self::Scaled,
        Self::Mixed,
        Self::WildlyMixed,
        Self::NearLimits,
        Self::Extremes,
        Self::NotFinite,
    ];

    /// `count` packed rows for `form`.
    pub fn rows<T: Float>(self, form: Form, count: usize, seed: u64) -> Vec<T> {
        let mut rng = Rng::with_seed(seed);
        (0..count).flat_map(|_| self.row::<T>(form, &mut rng)).map(T::from_f64).collect()
    }

    fn row<T: Float>(self, form: Form, rng: &mut Rng) -> Vec<f64> {
        let (digits, lowest, highest) = (T::FORMAT.digits, T::FORMAT.min_exponent, T::FORMAT.max_exponent);
        let whole_range = lowest - digits..highest;
        let mut row: Vec<f64> = (0..form.inputs()).map(|_| uniform(rng)).collect();
        let (place, degree) = (rng.usize(..row.len()), rng.i32(1..=5));
        let mut each = |rng: &mut Rng, change: &dyn Fn(&mut Rng, f64) -> f64| {
            row.iter_mut().for_each(|x| *x = change(rng, *x));
        };
        let or_zero = |rng: &mut Rng, x: f64| if rng.u8(..5) == 0 { 0.0 } else { x };
        match self {
            Self::Random => {}
            Self::ThousandAway => each(rng, &|_, x| 1000.0 + x / 2.0),
            Self::FarAway => {
                let distance = scaled(1.0, rng.i32(4..digits - 2));
                each(rng, &|_, x| x + distance);
            }
            Self::Grid => each(rng, &|rng, _| rng.i32(-1..3).into()),
            Self::DecimalGrid => each(rng, &|rng, _| f64::from(rng.i32(2..6)) / 10.0),
            Self::Ties | Self::NearTies => {
                let bits = (digits + rng.i32(1..4)) / degree + 1;
                each(rng, &|_, x| scaled(x, bits).round());
                if self == Self::NearTies {
                    row[place] = scaled(uniform(rng), -rng.i32(digits..2 * digits + 20));
                }
            }
            Self::AlmostDependent | Self::Repeated => make_dependent(form, &mut row, self == Self::Repeated, rng),
            Self::Scaled => {
                let exponent = rng.i32(whole_range);
                each(rng, &|_, x| scaled(x, exponent));
            }
            Self::Mixed => each(rng, &|rng, x| scaled(or_zero(rng, x), rng.i32(-digits..digits) / degree)),
            Self::WildlyMixed => each(rng, &|rng, x| scaled(or_zero(rng, x), rng.i32(whole_range.clone()))),
            Self::NearLimits => {
                let limits = [lowest - digits, lowest, highest, (52 * degree - 900).max(lowest), highest.min(990)];
                let (exponent, coarse) = (limits[rng.usize(..limits.len())] / degree, rng.bool());
                let significand = |x: f64| if coarse { (4.0 * x).round() / 4.0 } else { x };
                each(rng, &|rng, x| scaled(significand(x), (exponent + rng.i32(-2..3)).min(highest)));
            }
            Self::Extremes => {
                let largest = scaled(2.0 - scaled(1.0, 1 - digits), highest);
                let sizes =
                    [0.0, 1.0, 1.0, largest, scaled(1.0, highest), scaled(1.0, lowest), scaled(2.0, lowest - digits)];
                each(rng, &|rng, x| sizes[rng.usize(..sizes.len())].copysign(x));
            }
            Self::NotFinite => {
                each(rng, &|rng, x| if degree > 3 { 0.0 } else { or_zero(rng, x) });
                row[place] = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY][rng.usize(..4)];
            }
        }
        row
    }
}

/// `count` packed rows for `form`, each of a family picked at random.
pub fn hard_rows<T: Float>(form: Form, count: usize, seed: u64) -> Vec<T> {
    let mut rng = Rng::with_seed(seed);
    let rows = (0..count).flat_map(|_| Family::ALL[rng.usize(..Family::ALL.len())].row::<T>(form, &mut rng));
    rows.map(T::from_f64).collect()
}

/// In (−1, 1), with every bit of the significand in use however small it is.
fn uniform(rng: &mut Rng) -> f64 {
    scaled(rng.i64(..) as f64, -63)
}

fn scaled(value: f64, exponent: i32) -> f64 {
    value * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// Makes the last of the operands that are as wide as the first a mixture of the others, or a copy of one.
fn make_dependent(form: Form, row: &mut [f64], copy: bool, rng: &mut Rng) {
    let width = form.operands()[0].width;
    let alike = form.operands().iter().take_while(|operand| operand.width == width).count();
    if alike < 2 {
        return;
    }
    let (others, last) = row[..alike * width].split_at_mut((alike - 1) * width);
    let copied = rng.usize(..alike - 1);
    let shares: Vec<f64> = (0..alike - 1).map(|i| if copy { f64::from(i == copied) } else { rng.f64() }).collect();
    let total: f64 = shares.iter().sum();
    for (axis, x) in last.iter_mut().enumerate() {
        *x = others.chunks(width).zip(&shares).map(|(other, share)| other[axis] * share / total).sum();
    }
}
