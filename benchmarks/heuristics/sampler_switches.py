"""The special cases of core/samplers/, each with the edit that removes it."""

from functools import partial

from heuristics.switch import Switch


def _in(module: str, *edit: str) -> Switch:
    return Switch(f"core.samplers.{module}", *edit)


_annealing = partial(_in, "annealing.annealing")
_choice = partial(_in, "coordinates.choice")
_adaptation = partial(_in, "tuning.adaptation")


def _candidate(method: str, *edit: str) -> Switch:
    return _in("tuning.candidate", f"Candidate.{method}", *edit)


def _style(name: str) -> Switch:
    kept = f"[whole, *(one for one in others if one.style != Style.{name})]"
    return _choice("suitable_coordinates", "[whole, *others]", kept)


SWITCHES = {
    "climbs": _annealing(
        "anneal", "modes = grow(posterior, generator, effort, start.fewer)", "pass"
    ),
    "annealing": _annealing(
        "_climbs",
        "goes_one_by_one(posterior)",
        "any(one.probes() for one in system.terms.values())",
    ),
    "a glance at a lone orbit": _in("annealing.plainness", "may_be_plain", "is_ample and", "0 and"),
    "thinned rows": _in("annealing.plainness", "thinned", "fewer if same", "fewer if False"),
    "no race for a plain orbit": _adaptation("_coordinate_systems", "if only_first", "if False"),
    "annealing from the prior": _annealing("_anneal_afresh", "in starts:\n", "in starts[:0]:\n"),
    "annealing from periodograms": _annealing(
        "_anneal_afresh", "seeder.seeds(LANES * effort)", "starts[0][0][:0]"
    ),
    "annealing in other coordinates": _annealing(
        "_anneal_afresh", "modes.cool_from(*start, coordinates)", "pass"
    ),
    "reheating": _annealing("anneal", "_reheat(modes, seeds, look)", "pass"),
    "a second climb": _annealing("anneal", "modes.climb_from(seeds)", "pass"),
    "looks from rival modes": _in("annealing.branches", "branches", "_MOST_BRANCHES", "0"),
    "mirror images": _in("annealing.mirrors", "mirror_images", "[:count]", "[:0]"),
    "other noise": _annealing("_new_seeds", "seeds.append(with_other_noise", "(with_other_noise"),
    "fresh periodograms": _annealing("_new_seeds", "(base, *trusting_each(posterior, base))", "()"),
    "each instrument trusted": _annealing("_new_seeds", "*trusting_each(posterior, base)", ""),
    "heavy tails start sharp": _in("annealing.trials", "from_hints", "len(_SHARPER) *", "0 *"),
    "resonances": _in("annealing.trials", "resonances", "share > 0.1", "False"),
    "peaks beside rival summits": _in("annealing.growing", "_with_one_more", "bases[1:]", "[]"),
    "only strong peaks are climbed": _in("annealing.growing", "_strong_peaks", "7.5", "np.inf"),
    "hopeless climbs stop": _in("annealing.newton", "climb", "number < 2", "True"),
    "steep summits": _in("annealing.newton", "summits", "np.maximum(steeper, 0)", "0"),
    "clouds are drawn in": _in("annealing.modes", "Modes._drawn_about", "*= shrinking", "*= 1"),
    "a third attempt anneals": _in("replicas", "Replicas._find_modes", "=in_vain", "=False"),
    "the phase where it is best known": _choice("_pivot_yr", "return pivot", "return 0.0"),
    "an anchored separation": _choice("_anchored", "0.3 * size", "0 * size"),
    "position and velocity": _style("STATE"),
    "the pull": _style("PULL"),
    "a known plane": _style("PLANE"),
    "slope and curvature": _style("SLOPE"),
    "projected amplitudes": _adaptation(
        "_coordinate_systems", "[systems[0], straightened]", "systems"
    ),
    "stretched jitters": _in(
        "coordinates.normalising",
        "normalised",
        "knots, coordinates.labels",
        "None, coordinates.labels",
    ),
    "explorers": _in("tuning.blocks", "Block.is_calm", ">= _CALM_ROUNDS", ">= 0"),
    "explorers rest": _in("tuning.blocks", "Block.refit", "if self.is_calm", "if False"),
    "explorers start at modes": _in("tuning.gaps", "Explorers._start", "self.leads, ", ""),
    "gaps are remembered": _in("tuning.gaps", "Explorers.report", "_REMEMBERED", "0"),
    "a close fit ends early": _candidate("is_close", "< _CLOSE_GAP", "< -np.inf"),
    "a wide component": _adaptation("_defended", "joint.joined(wide, 0.03)", "joint"),
    "rare modes are proposed more": _in(
        "tuning.mixture", "Mixture.floored", "share / len(self)", "0"
    ),
    "a mixture for each orbit": _candidate("proposal", "plan.append((part", "((part"),
    "coupled orbits share a mixture": _in(
        "tuning.blocks", "coupled", "combinations(groups, 2)", "()"
    ),
    "a roaming orbit's partners": _in("tuning.blocks", "partnerships", "if other", "if False"),
    "shared signals are labelled first": _in(
        "tuning.anchoring", "anchored_labels", ", may_move]", "]"
    ),
    "moves by need": _candidate("proposal", "max(part.acceptance, 1 / _MOST_MOVES)", "0.5"),
    "explorers for each orbit": _candidate(
        "__init__", "self._parts if apart", "self._parts if False"
    ),
    "roaming": _in("tuning.roaming", "are_roaming", "found < (", "found < -1 * ("),
    "a lone companion roams": _in("tuning.roaming", "are_roaming", "_LEAST_GAIN", "-1"),
    "strays": _candidate("_with_strays", "[:_STRAYS]", "[:0]"),
    "fewer chains for a process": _adaptation("fit_proposal", "(2 if has", "(1 if has"),
    "more effort for ridges": _adaptation("fit_proposal", "else 2\n", "else 1\n"),
    "mending where chains stuck": _in("tuning.mending", "_stuck", "+ _STUCK", "+ np.inf"),
    "and on the summits there": _in("tuning.mending", "_mended", "if len(tops)", "if False"),
    "slow parts get more moves": _in("tuning.allotment", "reallotted", "len(counts) < 2", "True"),
    "moves for each process": _in("tuning.processes", "_groups", "if columns]", "if False]"),
    "few stuck, little thinning": _in("stopping", "next_action", "_HELD_BACK", "inf"),
    "tempering": _adaptation("fit_proposal", "best.temper(points)", "points"),
    "earlier draws": _adaptation("_sketch", "if earlier is not None", "if False"),
}
