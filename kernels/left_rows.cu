// For arrays that stay on the device: carries the few rows that a kernel left to the host's exact path, and their
// answers back. Numbers move as 32-bit words, so these two kernels serve every form and type.
#include "grid.cuh"

COFACTOR_KERNEL gather_left_rows(const CofactorLeftRows left) {
    using namespace cofactor;
    for (u64 row = left.begin + first_row(); row < left.end; row += row_step()) {
        if (left.batch.statuses[row] != COFACTOR_LEFT) continue;
        const u64 slot = atomicAdd(left.found, 1u);
        if (slot >= left.slots) continue;
        left.slot_rows[slot] = row;
        u32 *to = left.slot_words + slot * left.input_words;
        COFACTOR_UNROLL
        for (int k = 0; k < COFACTOR_MOST_OPERANDS; ++k) {
            const u32 words = left.operand_words[k];
            if (words == 0) continue;
            const CofactorOperand operand = left.batch.operands[k];
            const u32 *from = static_cast<const u32 *>(operand.values) + item_of(operand, row) * words;
            COFACTOR_KEEP_LOOP
            for (u32 word = 0; word < words; ++word) *to++ = from[word];
        }
    }
}

COFACTOR_KERNEL scatter_left_rows(const CofactorLeftRows left) {
    using namespace cofactor;
    for (u64 slot = left.begin + first_row(); slot < left.end; slot += row_step()) {
        const u64 row = left.slot_rows[slot];
        const u32 *from = left.slot_words + slot * left.output_words;
        u32 *to = static_cast<u32 *>(left.batch.values) + row * left.output_words;
        COFACTOR_KEEP_LOOP
        for (u32 word = 0; word < left.output_words; ++word) to[word] = from[word];
        left.batch.statuses[row] = left.slot_statuses[slot];
    }
}
