frkc_part(kernels INTO frkc_model LINKS ${CMAKE_DL_LIBS})
