frkc_part(schemes INTO frkc HEADERS Boost::headers)
target_compile_options(frkc_part_schemes PRIVATE -fopenmp-simd)
