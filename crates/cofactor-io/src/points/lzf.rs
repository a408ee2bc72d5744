//! LZF, which packs PCD's `binary_compressed`: runs of literal bytes, and copies of earlier output.

/// Three bytes give at most 264.
pub(super) const MOST_EXPANSION: usize = 88;

/// Unpacks into the empty `out`. `None` if `packed` is damaged, or does not hold exactly `length` bytes.
pub(super) fn unpack(mut packed: &[u8], length: usize, out: &mut Vec<u8>) -> Option<()> {
    while let Some(&control) = packed.split_off_first() {
        let (kind, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if kind == 0 {
            out.extend_from_slice(packed.split_off(..=low_bits).filter(|run| out.len() + run.len() <= length)?);
            continue;
        }
        let mut count = 2 + kind + if kind == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
        let distance = 1 + (low_bits << 8 | usize::from(*packed.split_off_first()?));
        let start = out.len().checked_sub(distance).filter(|_| out.len() + count <= length)?;
        // A copy that overlaps its own output repeats it.
        while count > 0 {
            let step = count.min(out.len() - start);
            out.extend_from_within(start..start + step);
            count -= step;
        }
    }
    (out.len() == length).then_some(())
}
