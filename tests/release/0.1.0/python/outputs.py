import numpy, pandas, xarray

u = numpy.load("out/model/final/u.npy")
probes = pandas.read_csv("out/model/probes.csv")   # row n has the time of frame n
data = xarray.open_dataset("out/model/fields.nc")  # data.u has dimensions (t, z, y, x)
