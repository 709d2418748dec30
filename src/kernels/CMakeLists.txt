frkc_part(kernels INTO frkc_model LINKS fmt::fmt-header-only OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
