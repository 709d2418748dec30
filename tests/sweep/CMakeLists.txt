frkc_tests(sweep frkc)
