frkc_part(backend INTO frkc_model LINKS fmt::fmt-header-only OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
