frkc_part(sweep INTO frkc LINKS OpenMP::OpenMP_CXX)
frkc_sources_by_lanes(pointwise)
