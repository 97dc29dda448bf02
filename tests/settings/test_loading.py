"""The file as YAML, its defaults and its base."""

import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

from exosoft_core.errors import InputError
from exosoft_core.settings.schema import Companion, SystemSettings

BASE = """\
name: A star
data:
  old: {file: old.csv, unit: m/s, columns: [time, skip, rv, rv_err], exclude_rows: 3}
  new: {file: new.csv, select: {Star: HD 1}, activity: S}
instruments: {default: {jitter: }}
companions:
  c: {period: {prior: log_uniform, range: [20 d, 300 d]}}
  b: {eccentricity: {prior: {beta: {a: 1}}, range: [0, 0.9]}}
sampler: {ess: 1e3}
plots: {formats: svg, column_width: 8.89 cm, rv_span: [2020-01-01, 2021-01-01]}
predict: {dates: [2030-01-01], span: [59000, 60000], rv_precision: 30 cm/s}
simulation:
  truth: {b.mass: 1 Mjup, primary.mass: 1, b.periastron_time: 2020-01-01}
  data:
    rv: {kind: rv, noise: 5%, epochs: {start: 2020-01-01, end: 59000, count: 9, spacing: random}}
    images: {kind: astrometry, noise: 0.01 arcsec, epochs: [58000, 2020-01-01], body: b}
"""


def test_every_section_is_normalised(load):
    target = load(BASE)
    assert list(target.companions) == ["c", "b"]
    assert target.sampler.ess == 1000
    assert (target.plots.formats, target.plots.rv_span) == (("svg",), (58849, 59215))
    assert target.plots.column_width == pytest.approx(3.5)
    assert (target.predict.dates, target.predict.rv_precision) == ((62502,), 0.3)
    assert target.simulation.truth["b.periastron_time"] == 58849
    velocities, images = target.simulation.data.values()
    assert (velocities.noise.fraction, velocities.epochs.start) == (0.05, 58849)
    assert (images.noise.absolute, images.epochs) == (10, (58000, 58849))
    assert type(target.system) is SystemSettings
    assert target.system.companions == target.companions


def test_a_dump_is_read_back_unchanged_and_without_astropy(load):
    script = (
        "import sys; from exosoft_core.settings.target import Target; import json;"
        "print(Target.model_validate(json.load(sys.stdin)).model_dump_json());"
        "assert 'astropy' not in sys.modules"
    )
    dump = load(BASE).model_dump(mode="json")
    done = subprocess.run(
        [sys.executable, "-c", script], input=json.dumps(dump), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == dump


def test_the_least_that_is_valid(load, refusal):
    target = load("companions:\n  b:\n", stem="hd1")
    assert (target.name, target.companions) == ("hd1", {"b": Companion()})
    assert load("companions: {}").companions == {}
    assert "nothing to fit" in refusal(b"name: x")


def test_names_stay_text(load):
    target = load("name: 1e5\ninstruments: {007: , 1.10: , 12:30: }\ncompanions: {no: , null: }")
    assert target.name == "1e5"
    assert list(target.instruments) == ["007", "1.10", "12:30"]
    assert list(target.companions) == ["no", "null"]
    assert load("name: 'HD_1 A&B <b>'").name == "HD_1 A&B <b>"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(load, encoding):
    text = "name: µ Arae\r\ndata:\r\n\xa0\xa0rv: rv.csv\r\n"
    assert load(text.encode(encoding)).name == "µ Arae"


def test_anchors_and_merge_keys(load):
    target = load("companions:\n  b: &planet {mass: 1, period: 2}\n  c: {<<: *planet, period: 3}")
    assert (target.companions["c"].mass.fixed, target.companions["c"].period.fixed) == (1, 3)


def test_an_unknown_key_names_file_line_key_and_the_nearest_valid_key(refusal):
    message = refusal("name: x\ncompanions:\n  b:\n    ecentricity: 0")
    assert "star.yaml, line 4: companions.b.ecentricity" in message
    assert "Did you mean 'eccentricity'?" in message


def test_problems_in_several_sections_are_reported_together(refusal):
    message = refusal("parallax: -1\nsampler: {method: emce}\nplots: {formats: [png, bmp]}")
    assert [line.split(": ")[1] for line in message.splitlines()] == [
        "parallax",
        "sampler.method",
        "plots.formats",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("parallax: 1\nname: x\nparallax: 2", "line 3: the key 'parallax' is repeated from"),
        ("name: x\nprimary:\n\tmass: 1", "line 3: this is not valid YAML"),
        ("name: !!python/object:os.getcwd x", "remove the tag"),
        ("name: x\n---\nname: y", "second document"),
        (b"- a\n- b", "expected lines of the form"),
        ("name: [a, b]", "expected one value"),
        ("primary: 1.0", "primary: expected a map"),
        ("companions: {primary: }", "reserved"),
        ("companions: {1: }", "reserved"),
        ("trend: {}", "`trend: {slope: {}}`"),
        ("sampler: {ess: 2.5}", "not a whole number"),
        ("sampler: {replicas: 1}", "greater than or equal to 2"),
        ("plots: {rv_span: [59000, 58000]}", "earlier time first"),
        ("predict: {span: [58000, 59000]}", "`rv_precision`"),
        ("data: {rv: {unit: m/s}}", "`file` is missing"),
        ("data: {rv: {file: a, columns: [time, vr]}}", "unknown role 'vr'"),
        ("data: {rv: {file: a, columns: [time, rv, rv]}}", "given twice"),
        ("data: {rv: {file: a, time_format: mjd, time_offset: 5}}", "keep one"),
        ("data: {pm: {file: a, kind: hgca}}", "`file` and `hip`"),
        ("simulation: {data: {rv: {kind: rv, noise: 1}}}", "`epochs` is missing"),
        ("simulation: {data: {rv: {kind: rv, noise: 1 mas, epochs: 1}}}", "cannot be converted"),
        ("simulation: {truth: {b.mas: 1}, data: {}}", "Did you mean 'mass'?"),
    ],
)
def test_refusals(refusal, text, expected):
    assert expected in refusal(text)


def test_limits(refusal):
    assert "limit of 20." in refusal("name: " + "[" * 25 + "]" * 25)
    assert "line 1" in refusal("name: " + "[" * 100_000)
    laughs = "\n".join(f"k{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]" for n in range(15))
    assert "limit of 100,000 values" in refusal(f"k0: &a0 x\n{laughs}")
    assert "refers to no finished" in refusal("name: &a [*a]")
    crowd = ", ".join(f"p{n}: " for n in range(21))
    assert "limit of 20 companions" in refusal(f"companions: {{{crowd}}}")
    assert "limit of 1 MB" in refusal("#" * 1_000_001)


def test_the_folders_defaults_hold_key_by_key(load, refusal, tmp_path):
    defaults = tmp_path / "config/config.yaml"
    defaults.parent.mkdir()
    defaults.write_text("sampler: {ess: 500, seed: 7}\nplots: {orbits: 3}")
    target = load("sampler: {seed: 8}\nplots:")
    assert (target.sampler.ess, target.sampler.seed, target.plots.orbits) == (500, 8, 3)
    defaults.write_text("\nsampler: {es: 500}")
    assert "config.yaml, line 2: sampler.es" in refusal("name: x")


def test_a_variant_merges_into_its_base(load):
    base = load(BASE, stem="base")
    variant = load("""
extends: base
data: {old: remove}
companions:
  d:
  c: {period: {range: [1, 2]}}
  b: {eccentricity: {prior: {rayleigh: }}}
simulation: remove
""")
    assert (variant.name, variant.sampler, variant.simulation) == (base.name, base.sampler, None)
    assert (list(variant.data), list(variant.companions)) == (["new"], ["c", "b", "d"])
    period, eccentricity = variant.companions["c"].period, variant.companions["b"].eccentricity
    assert (period.prior, period.range) == ("log_uniform", (1, 2))
    assert (eccentricity.prior, eccentricity.constants) == ("rayleigh", {})
    circular = load("extends: star\ncompanions: {b: {eccentricity: 0}}", stem="circular")
    assert (circular.companions["b"].eccentricity.fixed, len(circular.companions)) == (0, 3)
    assert load("extends: base\ncompanions: {}", stem="none").companions == {}


def test_faults_of_a_variant(load, refusal):
    load(BASE, stem="base")
    assert "Did you mean 'base'?" in refusal("extends: bse")
    assert "no inherited 'e' to remove" in refusal("extends: base\ncompanions: {e: remove}")
    assert "star.yaml, line 2: parallax" in refusal("extends: base\nparallax: -1")
    assert "star.yaml, line 2: parallax" in refusal("extends: star", stem="child")
    assert "star -> child -> star" in refusal("extends: child")


def test_damaged_yaml_gives_our_error(load):
    random, content, refused = np.random.default_rng(3), BASE.encode(), 400
    for _ in range(400):
        start = random.integers(len(content))
        patch = random.choice([*b"\n :,[]{}&*!-'#1e", *random.bytes(2)], random.integers(3))
        with suppress(InputError):
            load(content[:start] + bytes(patch.tolist()) + content[start + random.integers(9) :])
            refused -= 1
    assert refused > 200
