frkc_tests(compiler frkc_model)
