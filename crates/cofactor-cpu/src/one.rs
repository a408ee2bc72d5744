//! One row at a time.

use cofactor_core::filter::{self, Verdict};
use cofactor_core::{Float, Formula, Precision, Status, each, exact};

use crate::float_mode::{self, in_default_float_mode};

/// The answer of `F` for one row: the same bits as in a batch, whatever the thread's floating-point mode.
#[inline(always)]
pub fn one<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    if const { !F::HAS_QUICK_SIGN } {
        return by_stages::<F, T>(row, precision);
    }
    match F::quick_sign(row) {
        Some(sign) => (sign, Status::Ok),
        // By value, so that the caller stores its row only on this path.
        None => undecided_sign::<F, T>(*row),
    }
}

#[cold]
#[inline(never)]
fn undecided_sign<F: Formula, T: Float>(row: F::Row<T>) -> (F::Answer<T>, Status) {
    by_stages::<F, T>(&row, Precision::Exact)
}

#[inline]
fn by_stages<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    if !float_mode::is_default() {
        return in_another_mode::<F, T>(row, precision);
    }
    #[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
    if crate::Level::current().0 != crate::level::Isa::Portable {
        // SAFETY: every other level of this architecture is chosen only where the processor has FMA.
        return unsafe { with_fma::<F, T>(row, precision) };
    }
    portably::<F, T>(row, precision)
}

#[cold]
#[inline(never)]
fn in_another_mode<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    in_default_float_mode(|| by_stages::<F, T>(row, precision))
}

#[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
#[target_feature(enable = "fma")]
fn with_fma<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    filter_then_exact::<F, T>(row, precision)
}

fn portably<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    filter_then_exact::<F, T>(row, precision)
}

/// With one lane the exact path costs about what the second stage would, so that stage is left out.
#[inline(always)]
fn filter_then_exact<F: Formula, T: Float>(row: &F::Row<T>, precision: Precision) -> (F::Answer<T>, Status) {
    let verdict: Verdict<F, f64> = if precision != Precision::Fast || F::SIGN_ONLY {
        filter::first_stage::<F, T, f64>(&each!(i => row[i].to_f64()))
    } else if T::IS_F32 {
        let Verdict { answer, masks, decided } = filter::fast::<F, f32>(&each!(i => row[i].to_f64() as f32));
        Verdict { answer: each!(i => f64::from(answer[i])), masks, decided }
    } else {
        filter::fast::<F, f64>(&each!(i => row[i].to_f64()))
    };
    let mut answer: F::Answer<T> = each!(i => T::from_f64(verdict.answer[i]));
    let status = match verdict.decided {
        true => verdict.masks.status().unwrap_or(Status::Ok),
        false => exact::answer::<F, T>(row.as_ref(), answer.as_mut()),
    };
    (answer, status)
}
