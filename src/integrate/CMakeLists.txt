frkc_part(integrate INTO frkc)
target_compile_options(frkc_part_integrate PRIVATE -fopenmp-simd)
