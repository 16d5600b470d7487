"""The volatility filter in the particles package. Takes a CSV (label,y) and a particle count.

Prints nanoseconds per particle-step, then the log-likelihood.
"""
import sys
import time

import numpy as np
import particles
from particles import state_space_models as models

data = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=1)
count = int(sys.argv[2])
bootstrap = models.Bootstrap(ssm=models.StochVol(mu=-0.5, rho=0.95, sigma=0.25), data=data)

# The first run compiles the resampler.
for size in (100, count):
    run = particles.SMC(fk=bootstrap, N=size, resampling="systematic", ESSrmin=1.0)
    start = time.perf_counter()
    run.run()
    seconds = time.perf_counter() - start
print(f"{1e9 * seconds / count / len(data):.2f} {run.logLt:.3f}")
