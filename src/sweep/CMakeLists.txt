frkc_part(sweep INTO frkc LINKS OpenMP::OpenMP_CXX)
