"""PyMC's Metropolis from annealing's best points, with the tuned widths. In the working folder:

python path/to/with_pymc.py config/targets/hd4747.yaml
"""

import sys

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.compile.ops import wrap_py

import exosoft_core as xs


def sample(target, draws=5000, chains=2, seed=1):
    """Draws of `target.posterior.names`. Check their convergence: this is a plain random walk."""
    posterior = target.posterior

    @wrap_py(itypes=[pt.dvector], otypes=[pt.dscalar])
    def log_prob(point):
        return np.array(posterior.log_prob(point))

    with pm.Model(coords={"parameter": posterior.names}):
        point = pm.Flat("point", dims="parameter")  # `log_prob` has the priors
        pm.Potential("log_prob", log_prob(point))
        trace = pm.sample(
            draws,
            step=pm.Metropolis(S=target.tuned_widths),
            initvals=[{"point": start} for start in target.best_points[:chains]],
            chains=chains,
            cores=1,
            random_seed=seed,
            progressbar=False,
        )
    return trace.posterior["point"].to_numpy().reshape(-1, len(posterior.names))


if __name__ == "__main__":
    target = xs.load_target(sys.argv[1])
    for name, column in zip(target.posterior.names, sample(target).T, strict=True):
        print(f"{name} = {np.median(column):.8g} +- {column.std():.3g}")
