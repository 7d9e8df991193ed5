"""Ensembles on a real Dask cluster, which these tests start on 127.0.0.1."""

import json
import socket
import sys

import distributed
import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import main
from edgeproof.sweeps.cluster import connected
from simulate.ensembles.plans import plan
from simulate.ensembles.running import run

MODEL = ep.model("two-end", Delta=1)
COMMAND = ["ensemble", "two-end", "--set", "Delta=1", "--size", "100", "--replicas", "6000", "--seed", "1", "--json"]


def local_cluster(workers, folder):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        worker_dashboard_address=None,
        # Even without a dashboard a scheduler serves its health over HTTP, by default on the fixed port 8787.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
    )


def test_results_are_the_same_on_a_cluster_that_loses_a_worker(tmp_path):
    with local_cluster(2, tmp_path) as cluster:
        result = CliRunner().invoke(main, [*COMMAND, "--scheduler", cluster.scheduler_address])
        assert result.exit_code == 0, result.output
        assert json.loads(result.stdout) == json.loads(CliRunner().invoke(main, COMMAND).stdout)

        results, stopped = {}, []

        def stop_a_busy_worker(done, total):
            busy = [worker.address for worker in list(cluster.scheduler.workers.values()) if worker.processing]
            if done and busy and not stopped:
                nanny = next(each for each in cluster.workers.values() if each.worker_address == busy[0])
                nanny.process.on_exit = lambda code: None  # It is not to be replaced.
                stopped.append(nanny.pid)
                cluster.sync(nanny.process.process.kill)

        with connected(cluster.scheduler_address) as client:
            run([plan(MODEL, 100, 50_000, [10], 1)], client, results.__setitem__, stop_a_busy_worker)
            assert (len(stopped), len(client.nthreads())) == (1, 1)
        assert results[0] == ep.ensemble(MODEL, 100, 50_000, snapshots=[10], rng=1)


def test_a_scheduler_that_goes_away_is_reported(tmp_path):
    stopped = pytest.raises(ep.Unsupported, match="stopped before the work was done")
    with local_cluster(0, tmp_path) as cluster, connected(cluster.scheduler_address) as client, stopped:
        run([plan(MODEL, 10, 10, (), 1)], client, print, lambda done, total: cluster.close())


def test_an_unreachable_scheduler_gets_one_clear_line():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # Bound and not listening, so nothing else can answer there.
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = CliRunner().invoke(main, [*COMMAND, "--scheduler", address])
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert f"{address}': no Dask scheduler answered" in result.stderr


def test_without_dask_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ep.InvalidInput, match=r"\.\[cluster\]"), connected(""):
        pass
