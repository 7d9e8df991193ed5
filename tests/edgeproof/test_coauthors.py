"""Attraction: the counts against their definition, the fits against a planted preference, and the claim."""

import json
from collections import Counter
from importlib.resources import files
from itertools import combinations
from math import inf

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
from edgeproof.cli import main
from edgeproof.coauthors.claim import Row, Table, attraction_finding, shipped_table, table_of, table_text, weight_power
from edgeproof.coauthors.controls import Period, fit_history, fit_powers
from edgeproof.coauthors.fit import Counts
from edgeproof.coauthors.history import history_of
from edgeproof.coauthors.measure import MAX_PAIRS
from edgeproof.coauthors.papers import Papers, read_papers

CLEAN = "year,authors\n2000,Zoë A;Bob\n2001,Zoë A;Bob;Carl\n2002,Bob;Zoë A;Dan\n2002,Bob;Carl\n2003,Carl;Bob;Eve\n"


def measure(folder, papers):
    rows = "".join(f"{time},{';'.join(map(str, authors))}\n" for time, authors in papers)
    (folder / "papers.csv").write_text("year,authors\n" + rows)
    return ep.attraction(folder / "papers.csv")


def history(preference, years, rng):
    """Each year, 20 pairs chosen by `preference` write with a newcomer. Papers without one spread the weights."""
    weights, papers, people = Counter(), [(0, (0, 1))], 2
    for year in range(1, years):
        weights.update(pair for time, team in papers if time == year - 1 for pair in combinations(team, 2))
        pairs, mass = list(weights), preference(np.array(list(weights.values()), float))
        for chosen in rng.choice(len(pairs), 20, p=mass / mass.sum()):
            papers.append((year, (*pairs[chosen], people)))
            people += 1
        papers += [(year, pairs[chosen]) for chosen in rng.integers(len(pairs), size=5)]
    return papers


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 5), st.lists(st.integers(0, 6), min_size=1, max_size=4)), max_size=15))
def test_the_counts_follow_their_definition(tmp_path_factory, papers):
    papers = [*papers, (2, [0, 1])]
    exposure, events = Counter(), Counter()
    for year in {time for time, _ in papers}:
        earlier = [sorted(set(team)) for time, team in papers if time < year]
        weight = Counter(pair for team in earlier for pair in combinations(team, 2))
        exposure.update(weight.values())
        for team in (sorted(set(team)) for time, team in papers if time == year):
            if set(team).difference(*earlier):
                events.update(weight[pair] for pair in combinations(team, 2) if pair in weight)
    measured = measure(tmp_path_factory.mktemp("papers"), papers)
    assert measured.exposure == exposure
    assert measured.events == {w: events[w] for w in exposure}
    assert measured.rate == {w: events[w] / exposure[w] for w in exposure}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preference", "fit", "truth", "precision"),
    [
        (np.positive, "exponent", 1, 0.15),
        (np.sqrt, "exponent", 0.5, 0.2),
        (np.ones_like, "exponent", 0, 0.3),
        (lambda w: w + 2, "offset", 2, 2),
        (lambda w: w - 0.5, "offset", -0.5, 0.2),
    ],
)
def test_a_planted_preference_is_recovered(tmp_path, preference, fit, truth, precision):
    value, low, high = getattr(measure(tmp_path, history(preference, 200, np.random.default_rng(0))), fit)
    assert high - low < precision
    assert abs(value - truth) < 0.85 * (high - low)  # 3.3 standard errors: a false alarm once in 1,000.


@pytest.mark.slow
def test_the_intervals_cover_the_truth(tmp_path):
    rng = np.random.default_rng(0)
    fits = [measure(tmp_path, history(np.sqrt, 20, rng)).exponent for _ in range(200)]
    assert 179 <= sum(fit.low < 0.5 < fit.high for fit in fits) <= 198  # The central 99.9% of Binomial(200, 0.95).


def test_events_that_share_a_paper_count_as_one_in_the_variance():
    stays, apart = np.array([(1, 0, 1, 50), (2, 0, 1, 20)]), np.array([(1, 0, 1, 0), (1, 0, 1, 1), (2, 0, 1, 2)])
    assert Counts(stays, apart).design_effect(1.0) == pytest.approx(1)
    assert Counts(stays, np.repeat(apart, 3, axis=0)).design_effect(1.0) == pytest.approx(3)


def test_a_falling_preference_has_no_finite_offset(tmp_path):
    measured = measure(tmp_path, history(np.reciprocal, 60, np.random.default_rng(0)))
    assert measured.offset.value == measured.offset.high == inf
    assert measured.exponent.high < 0


@pytest.mark.parametrize(
    "text",
    [
        "Papers, by year\n\n" + CLEAN.replace("year,authors", "YEAR,Authors").replace(";", " ; "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace("ë", "e\u0308", 1),
        CLEAN.replace("year", "date").replace("\n2", "\n31/12/2").replace("31/12/2002", "2002-01-05T10:00:00", 1),
        CLEAN.replace("year", "date").replace("2002", "37300", 1).replace("2002", "20021231"),
        CLEAN.replace("Eve", "Eve;Bob;"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, text):
    (tmp_path / "papers.csv").write_text(text, encoding="utf-16")
    measured = ep.attraction(tmp_path / "papers.csv")
    assert (measured.exposure, measured.events) == ({1: 6, 2: 2, 3: 1}, {1: 1, 2: 2, 3: 0})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "20O4,Bob;Fay\n", "line 7: the time"),
        ("year,authors\n,Bob;Fay\n", "no paper has a time"),
        (CLEAN + "2004,Lee, B;Fay\n", "line 7: .*more than"),
        ("source,target\na,b\n", "no header"),
        ("year,authors\n2000,a and b\n", "separated by ';'"),
        ("year,authors\n2000," + ";".join(map(str, range(7000))), f"limit is {MAX_PAIRS:,}"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults_are_named(tmp_path, text, message):
    (tmp_path / "papers.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ep.InvalidInput, match=message):
        ep.attraction(tmp_path / "papers.csv")


def test_the_command_prints_what_python_gives(tmp_path):
    measured = measure(tmp_path, history(np.sqrt, 20, np.random.default_rng(0)))
    result = CliRunner().invoke(main, ["attraction", str(tmp_path / "papers.csv"), "--json"])
    content = json.loads(result.stdout)
    assert (result.exit_code, content["format"], content["events"]["1"]) == (0, 1, measured.events[1])
    assert content["fits"]["exponent"] == {"preference": "w^alpha", **measured.exponent._asdict()}
    assert content["controlled"]["recency"] == measured.controlled["recency"]._asdict()


@pytest.mark.parametrize("later", ["ab", "abc"])
def test_too_little_to_fit_is_undecided(tmp_path, later):
    measured = measure(tmp_path, [(1, "ab"), (2, later)])
    assert measured.exposure == {1: 1}
    with pytest.raises(ep.Unsupported, match="no preference to fit"):
        _ = measured.exponent
    result = CliRunner().invoke(main, ["attraction", str(tmp_path / "papers.csv")])
    assert result.exit_code == 3
    assert "No fit" in result.stdout


@pytest.mark.slow
def test_the_nber_table(shared_data):
    measured, weights = ep.attraction(shared_data / "nber-papers.csv"), (1, 2, 3, 4, 5, 10)
    assert [measured.exposure[w] for w in weights] == [278277, 54695, 19149, 9679, 4491, 651]
    assert [measured.events[w] for w in weights] == [2155, 945, 542, 331, 209, 61]
    assert table_text(shared_data / "nber-papers.csv") == files("edgeproof.coauthors").joinpath("nber.csv").read_text()


@pytest.mark.slow
def test_the_controls_on_the_nber_table(shared_data):
    """The reference values come from an independent fit."""
    path = shared_data / "nber-papers.csv"
    controlled = ep.attraction(path).controlled
    assert [power.value for power in controlled.values()] == pytest.approx([0.684, 0.121, -0.879], abs=5e-4)
    assert fit_history(history_of(read_papers(path)), ("weight", "strength")).values == pytest.approx(
        [0.999, 0.037], abs=5e-4
    )
    assert controlled["weight"].low < weight_power(shipped_table(), with_recency=True).value < controlled["weight"].high


def test_the_claim_is_supported_by_the_shipped_table():
    finding = attraction_finding()
    assert (finding.id, finding.where, finding.verdict) == ("coauthorship.attraction", "Sec. VII", "supported")


@pytest.mark.parametrize(
    ("events", "design_effect", "verdict"),
    [
        (lambda w, s: 50 * w, 1, "supported"),
        (lambda w, s: 50 * w, 1000, "undecided"),
        (lambda w, s: 50 * s, 1, "undecided"),
        (lambda w, s: (100, 900, 100, 500)[w - 1], 1, "undecided"),
        (lambda w, s: 0, 1, "undecided"),
        (lambda w, s: 240 // w, 1, "refuted"),
    ],
)
def test_the_verdict_follows_the_table(events, design_effect, verdict):
    """In this table heavier pairs have stronger authors, so an effect of strength alone also rises with the weight."""
    classes = [(w, w * extra, recency) for w in (1, 2, 3, 4) for extra in (1, 4) for recency in (1, 2)]
    rows = [Row(0, w, s, recency, 10_000, events(w, s)) for w, s, recency in classes]
    assert attraction_finding(Table(rows, design_effect)).verdict == verdict


def history_of_authors(rng):
    """Only authors attract: the two or three old authors of a paper are drawn independently by their strength."""
    papers, ends, people = [(0, (0, 1, 2))], [0, 0, 1, 1, 2, 2], 3
    for year in range(1, 30):
        teams = [{ends[end] for end in rng.integers(len(ends), size=rng.integers(2, 4))} for _ in range(150)]
        for team in teams:
            if rng.random() < 0.3:
                team.add(people)
                people += 1
            papers.append((year, tuple(team)))
            ends += [author for author in team for _ in range(len(team) - 1)]
    return papers


def history_of_pairs(powers, rng):
    """Each year, 40 of the existing pairs write with a newcomer, chosen by w^α (s_i s_j)^β (years since)^ρ."""
    papers, people = [(0, (0, 1))], 2
    weight, strength, last = Counter(), Counter(), {}
    for year in range(1, 25):
        for pair in (pair for time, team in papers if time == year - 1 for pair in combinations(team, 2)):
            weight[pair] += 1
            strength.update(pair)
            last[pair] = year - 1
        pairs = list(weight)
        factors = np.array([(weight[i, j], strength[i] * strength[j], year - last[i, j]) for i, j in pairs], float)
        rate = (factors**powers).prod(axis=1)
        for chosen in rng.choice(len(pairs), 40, p=rate / rate.sum()):
            papers.append((year, (*pairs[chosen], people)))
            people += 1
        papers += [(year, pairs[chosen]) for chosen in rng.integers(len(pairs), size=20)]
    return papers


def fitted(papers):
    return fit_history(history_of(Papers([time for time, _ in papers], [list(team) for _, team in papers], [])))


def test_without_a_pair_effect_only_the_controlled_power_is_near_zero(tmp_path):
    papers = history_of_authors(np.random.default_rng(0))
    measured = measure(tmp_path, papers)
    weight, strength, _ = measured.controlled.values()
    assert measured.exponent.low > 0.8
    assert abs(weight.value) < 0.85 * (weight.high - weight.low) < 0.2
    assert strength.value == pytest.approx(1, abs=0.15)
    assert attraction_finding(table_of(measured._history)).verdict == "undecided"


@pytest.mark.parametrize("powers", [(1, 0, 0), (0.5, 0.3, -1)])
def test_planted_powers_are_recovered(tmp_path, powers):
    measured = measure(tmp_path, history_of_pairs(powers, np.random.default_rng(0)))
    assert list(measured.controlled) == ["weight", "strength", "recency"]
    for (value, low, high), truth in zip(measured.controlled.values(), powers, strict=True):
        assert abs(value - truth) < 0.85 * (high - low) < 0.5
    assert attraction_finding(table_of(measured._history)).verdict == "supported"


@pytest.mark.slow
def test_the_controlled_intervals_cover_the_truth():
    rng = np.random.default_rng(0)
    fits = [fitted(history_of_pairs((0.5, 0.3, -1), rng)).estimate("weight") for _ in range(60)]
    assert sum(fit.low < 0.5 < fit.high for fit in fits) >= 50  # Binomial(60, 0.95) is less once in 6,000.


def test_pairs_that_always_come_together_count_once_in_the_intervals():
    rng = np.random.default_rng(0)
    logs, events = rng.normal(size=(3, 200)), rng.integers(200, size=400)

    def variances(copies):
        period = Period(logs, np.ones(200), np.repeat(events, copies), np.repeat(np.arange(400), copies))
        return fit_powers(lambda: [period]).paper_variances

    assert variances(6) == pytest.approx(variances(1))


@pytest.mark.parametrize(
    ("papers", "reason"),
    [
        ([(0, "ab"), (0, "ab"), (0, "cd"), (1, "abx"), (1, "cdy")], "need 20 papers"),
        (
            [(0, "ab"), (0, "ab"), (0, "cd"), *((1, ("ab", "cd")[n % 2] + chr(200 + n)) for n in range(30))],
            "told apart",
        ),
    ],
)
def test_too_little_for_the_controls_is_said(tmp_path, papers, reason):
    measured = measure(tmp_path, [(time, map(ord, team)) for time, team in papers])
    with pytest.raises(ep.Unsupported, match=reason):
        _ = measured.controlled
    assert "may only reflect the authors' strength" in repr(measured)
    assert measured._to_dict()["controlled"] is None
