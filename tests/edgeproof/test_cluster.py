"""Ensembles on a real Dask cluster, which these tests start on 127.0.0.1."""

import json
import os
import socket
import subprocess
import sys
import time

import dask
import distributed
import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import main
from edgeproof.sweeps import cluster as cluster_module
from edgeproof.sweeps.cluster import Cluster, connected
from simulate.ensembles.plans import plan
from simulate.ensembles.running import run

pytestmark = pytest.mark.slow

MODEL = ep.model("two-end", Delta=1)
COMMAND = ["ensemble", "two-end", "--set", "Delta=1", "--size", "100", "--replicas", "6000", "--seed", "1", "--json"]


def local_cluster(workers, folder, **options):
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
        **options,
    )


def test_results_are_the_same_on_a_cluster_that_loses_a_worker(tmp_path):
    with local_cluster(2, tmp_path) as cluster:
        result = CliRunner().invoke(main, [*COMMAND, "--scheduler", cluster.scheduler_address])
        assert result.exit_code == 0, result.output
        assert json.loads(result.stdout) == json.loads(CliRunner().invoke(main, COMMAND).stdout)

        moves = ep.Move("x->i x->j", pick={"i": "fitness*(k_in + a)", "j": "successor(i)"}, spread={"i": 1})
        picking = (ep.Growth(moves, choices={1: "1/2", 2: "1/2"}, vertex_fitness="Uniform(0, 1)"), {"a": [1, 2]}, 50, 9)
        with connected(cluster.scheduler_address) as client:
            assert ep.sweep(*picking, rng=1, executor=client) == ep.sweep(*picking, rng=1)

        results, stopped = {}, []

        def stop_a_busy_worker(done, total):
            busy = [worker.address for worker in list(cluster.scheduler.workers.values()) if worker.processing]
            if done and busy and not stopped:
                nanny = next(each for each in cluster.workers.values() if each.worker_address == busy[0])
                nanny.process.on_exit = lambda code: None  # It is not to be replaced.
                stopped.append(nanny.pid)
                cluster.sync(nanny.process.process.kill)

        with connected(cluster.scheduler_address) as client:
            run([plan(MODEL, 100, 50_000, [10], 1)], Cluster(client), results.__setitem__, stop_a_busy_worker)
            assert (len(stopped), len(client.nthreads())) == (1, 1)
        assert results[0] == ep.ensemble(MODEL, 100, 50_000, snapshots=[10], rng=1)


def test_unfit_workers_are_reported_and_finished_points_are_kept(tmp_path, monkeypatch):
    out, model = tmp_path / "sweep.json", ep.model("several-edges", Delta=1, a=0)

    def fails(error, words, choices=(1, 2)):
        with pytest.raises(error, match=words):
            ep.sweep(model, {"m": choices}, 100_000, 2, rng=1, executor=client, out=out)
        return [point["parameters"] for point in json.loads(out.read_text())["points"]] if out.exists() else []

    monkeypatch.setattr(cluster_module, "PATIENCE", 1)
    with local_cluster(1, tmp_path, memory_limit="1GB") as cluster, connected(cluster.scheduler_address) as client:
        client.run(lambda: sys.modules.update(edgeproof=None))
        assert fails(ep.InvalidInput, "worker cannot import edgeproof") == []
        client.run(lambda: sys.modules.pop("edgeproof"))
        for owner, name, value in ((ep, "__version__", "0.0.1"), (cluster_module, "fingerprint", lambda: "other")):
            with monkeypatch.context() as patch:
                patch.setattr(owner, name, value)
                assert fails(ep.InvalidInput, "worker has edgeproof .* Install the same") == []
        ep.sweep(model, {"m": [1]}, 100_000, 2, rng=1, executor=client, out=out)
        assert fails(ep.Unsupported, "MiB of memory, and a Dask worker has 953", [1, 1000]) == [{"m": "1"}]

        client.run(lambda dask_worker: setattr(dask_worker.memory_manager, "memory_limit", 2**20))
        while all(worker.status.name != "paused" for worker in cluster.scheduler.workers.values()):
            time.sleep(0.05)
        assert fails(ep.Unsupported, "paused for want of memory") == [{"m": "1"}]


def test_a_task_that_kills_its_workers_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "_self_checking_task", lambda: lambda *job: os._exit(1))
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        local_cluster(1, tmp_path) as cluster,
        connected(cluster.scheduler_address) as client,
        pytest.raises(ep.Unsupported, match="keep dying on one task"),
    ):
        ep.ensemble(MODEL, 10, 10, executor=client)


def test_a_scheduler_that_goes_away_is_reported(tmp_path):
    stopped = pytest.raises(ep.Unsupported, match="stopped before the work was done")
    with local_cluster(0, tmp_path) as cluster, connected(cluster.scheduler_address) as client, stopped:
        run([plan(MODEL, 10, 10, (), 1)], Cluster(client), print, lambda done, total: cluster.close())


DYING_SCHEDULER = """
import asyncio, os, distributed
async def main():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as one:
        print(one.address, flush=True)
        while not one.tasks:
            await asyncio.sleep(0.05)
        os._exit(1)
asyncio.run(main())
"""


def test_a_scheduler_that_dies_during_the_command_gets_one_clear_line():
    with subprocess.Popen([sys.executable, "-c", DYING_SCHEDULER], stdout=subprocess.PIPE, text=True) as scheduler:
        try:
            command = [sys.executable, "-m", "edgeproof", *COMMAND, "--scheduler", scheduler.stdout.readline().strip()]
            result = subprocess.run(command, capture_output=True, text=True, timeout=120)
        finally:
            scheduler.kill()
    waiting, *rest = result.stderr.splitlines()
    assert (result.returncode, "no workers yet" in waiting, len(rest)) == (3, True, 1)
    assert "stopped before the work was done" in rest[0]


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
