// For arrays that stay on the device: carries the few undecided rows to the exact path on the host, and their
// answers back. Numbers move as 32-bit words, so these two kernels serve every form and type.
#include "grid.cuh"

COFACTOR_KERNEL gather_undecided_rows(const CofactorUndecidedRows undecided) {
    using namespace cofactor;
    for (u64 row = undecided.begin + first_row(); row < undecided.end; row += row_step()) {
        if (undecided.batch.statuses[row] != COFACTOR_UNDECIDED) continue;
        const u64 slot = atomicAdd(undecided.found, 1u);
        if (slot >= undecided.slots) continue;
        undecided.slot_rows[slot] = row;
        u32 *to = undecided.slot_words + slot * undecided.input_words;
        COFACTOR_UNROLL
        for (int k = 0; k < COFACTOR_MOST_OPERANDS; ++k) {
            const u32 words = undecided.operand_words[k];
            if (words == 0) continue;
            const CofactorOperand operand = undecided.batch.operands[k];
            const u32 *from = static_cast<const u32 *>(operand.values) + item_of(operand, row) * words;
            COFACTOR_KEEP_LOOP
            for (u32 word = 0; word < words; ++word) *to++ = from[word];
        }
    }
}

COFACTOR_KERNEL scatter_undecided_rows(const CofactorUndecidedRows undecided) {
    using namespace cofactor;
    for (u64 slot = undecided.begin + first_row(); slot < undecided.end; slot += row_step()) {
        const u64 row = undecided.slot_rows[slot];
        const u32 *from = undecided.slot_words + slot * undecided.output_words;
        u32 *to = static_cast<u32 *>(undecided.batch.values) + row * undecided.output_words;
        COFACTOR_KEEP_LOOP
        for (u32 word = 0; word < undecided.output_words; ++word) to[word] = from[word];
        undecided.batch.statuses[row] = undecided.slot_statuses[slot];
    }
}
