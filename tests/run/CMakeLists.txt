frkc_tests(run frkc_model)
