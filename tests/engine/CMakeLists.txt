frkc_tests(engine frkc_model)
