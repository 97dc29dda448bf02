"""RadVel, in its recommended basis. Its priors are flat there, and it has no stellar mass."""

import numpy as np
import radvel

PLANETS = {1: "b", 2: "c"}


def posterior(problem, draws):
    """Of HD 164922."""
    rows, values = problem.observations.of_kind("rv"), {}
    for number, name in PLANETS.items():
        root, omega = (
            np.sqrt(draws[f"{name}.eccentricity"]),
            np.radians(draws[f"{name}.omega_primary"]),
        )
        values |= {
            f"per{number}": draws[f"{name}.period"] * 365.25,
            f"tc{number}": draws[f"{name}.conjunction_time"],
            f"secosw{number}": root * np.cos(omega),
            f"sesinw{number}": root * np.sin(omega),
            f"logk{number}": np.log(draws[f"{name}.semi_amplitude"]),
        }
    instruments = np.unique(rows["instrument"]).tolist()
    for name in instruments:
        values |= {f"gamma_{name}": draws[f"{name}.offset"], f"jit_{name}": draws[f"{name}.jitter"]}
    parameters = radvel.Parameters(len(PLANETS), basis="per tc secosw sesinw logk")
    parameters.update({name: radvel.Parameter(float(one[0])) for name, one in values.items()})
    parameters.update({name: radvel.Parameter(0.0, vary=False) for name in ("dvdt", "curv")})
    model, parts = radvel.RVModel(parameters), []
    for name in instruments:
        own = rows.select(rows["instrument"] == name)
        parts.append(
            radvel.likelihood.RVLikelihood(
                model, own["time"], own["rv"], own["rv_err"], suffix=f"_{name}"
            )
        )
    fit = radvel.posterior.Posterior(radvel.likelihood.CompositeLikelihood(parts))
    fit.priors.append(radvel.prior.EccentricityPrior(len(PLANETS), upperlims=0.9))
    fit.priors += [radvel.prior.HardBounds(f"jit_{name}", 0.0, 10.0) for name in instruments]
    return fit.logprob_array, np.column_stack([values[name] for name in fit.name_vary_params()])
