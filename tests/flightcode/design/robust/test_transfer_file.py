import pytest
from transfers import LUNAR_RAISE, file_of

from flightcode import InputError
from flightsim.examples import example_names


@pytest.mark.parametrize("name", [n[7:] for n in example_names() if n.startswith("robust-")])
def test_each_example_reads(name):
    assert file_of(name).transfer.name.startswith("Robust design")


def test_a_variant_changes_only_what_it_names():
    file = file_of("geo")
    (variant,) = file.variants
    assert [burn.correction for burn in file.transfer.burns] == ["none", "separate"]
    assert [(b.name, b.correction) for b in variant.burns] == [
        ("departure", "separate"),
        ("arrival", "separate"),
    ]
    assert (variant.tcms.most, variant.errors) == (0, file.transfer.errors)


def test_a_sweep_row_changes_only_what_it_names():
    rows = file_of("nrho").sweep
    assert (len(rows), rows[1].velocity_m_s, rows[1].burn_m_s) == (12, 0.1, 10)
    assert [(e.position_km, e.velocity_m_s) for e in file_of("leo").sweep] == [
        (10, 10),
        (1, 10),
        (10, 1),
    ]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("leo", '"two-body"', '"twobody"', "dynamics is .*did you mean two-body"),
        ("leo", "dynamics", "format = 2\ndynamics", "format is 2"),
        ("leo", "dynamics", 'epoch = "2024-01-01"\ndynamics', "epoch .* only to"),
        ("leo", "= 6828", "= 450", "departure is inside the Earth"),
        ("leo", "= 7378", "= 7378000", "arrival is .* in metres"),
        ("leo", '"earth"', '"moon"', "departure.center .* about the Earth"),
        ("leo", "position_km = 10", "position_km = -1", "errors.position_km is -1"),
        ("leo", "position_km = 10", "position_km = nan", "errors.position_km .* finite"),
        ("leo", "velocity_m_s", "velocity_km_s", "did you mean velocity_m_s"),
        ("leo", "time_s = 2800", "time_s = 50", r"burns\[1\].time_s .* after the one before"),
        ("leo", "time_s = 2800", "time_s = 2800\ntarget = false", "always a target"),
        ("leo", "time_s = 100", "time_s = 100\ndispersion_km = 1", "only a burn that is a target"),
        ("leo", 'name = "arrival"', 'name = "Departure"', "a name of its own"),
        ("leo", '[[burns]]\nname = "arrival"\ntime_s = 2800', "", "burns has 1"),
        ("leo", "[limits]", "[limits]\nlunar_altitude_km = 1", "have no Moon"),
        ("leo", "[limits]", "[limits]\nno_burn_windows_s = [[5, 1]]", "ends after it starts"),
        ("leo", "[limits]", "[corrections]\nmost = 1.5\n[limits]", "corrections.most .* whole"),
        ("leo", "[arrival]", "[arrival]\nperiod_s = 100", "period_s .* only to"),
        ("leo", "[departure]", "[departure]\nfree_plane = true", "needs errors_from"),
        ("geo", "corrections.most = 0", "corrections.mots = 0", r"variants\[0\].corrections.mots"),
        ("nrho", "{ velocity_m_s = 0.1 }", "{ velocity_m_s = -1 }", r"sweep\[1\].velocity_m_s"),
        ("nrho", "[1.008155, 0.039569, -0.125134", "[0.988, 0, 0", "inside the Moon"),
        ("nrho", "period_s = 566987.3", "period_s = 6.56", "no orbit of that period"),
        ("nrho", "time_s = 0", "time_s = 0\ntarget = true", "nothing comes before it"),
        (LUNAR_RAISE, "time_s = 8200", "any_phase = true", "ties an orbit to its time"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_input_names_its_key(name, old, new, message):
    with pytest.raises(InputError, match=f"^t.toml: .*{message}"):
        file_of(name, (old, new))
