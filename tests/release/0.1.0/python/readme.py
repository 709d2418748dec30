solution = scipy.integrate.solve_ivp(f, (0, 1), u, method=frkc.Nested4)     # after: pip install .
