# wamrx-sys asks for WAMR's fast interpreter, whose rewritten copy of the code alone passes a board's RAM budget.
# CMake reads this file first, and an ordinary variable hides the crate's cache entry of the same name.
set(WAMR_BUILD_FAST_INTERP 0)

# Only compiled code needs that register, and valgrind does not know the instruction that writes it.
set(WAMR_DISABLE_WRITE_GS_BASE 1)
