frkc_part(kernels INTO frkc_model LINKS fmt::fmt OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
