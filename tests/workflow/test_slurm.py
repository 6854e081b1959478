"""A small study through a one-node Slurm that this test starts on loopback."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from helpers import wait_for
from studies import reproducible, rows, study

CONFIGURATION = Path("/etc/slurm/slurm.conf")


def output_of(*arguments):
    return subprocess.run(arguments, capture_output=True, text=True).stdout


@pytest.fixture
def slurm(tmp_path_factory):
    if not os.environ.get("GDSEARCH_TEST_SLURM"):
        pytest.skip(f"it starts Slurm as root and writes {CONFIGURATION}; set GDSEARCH_TEST_SLURM=1 to allow that")
    if CONFIGURATION.exists():
        pytest.skip("this machine has a Slurm configuration of its own")
    assert shutil.which("slurmctld"), "install slurmctld, slurmd, slurm-client and munge"
    host, folder = socket.gethostname().split(".")[0], tmp_path_factory.mktemp("slurm")
    settings = {
        "ClusterName": "gdsearch",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
        "SlurmUser": "root",
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core",
        "MinJobAge": 43200,
        "ReturnToService": 2,
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "test Nodes=ALL Default=YES State=UP",
    }
    for name in ("state", "spool"):
        (folder / name).mkdir()
    Path("/run/munge").mkdir(exist_ok=True)
    CONFIGURATION.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
    daemons = []
    try:
        with (folder / "daemons.log").open("w") as log:
            daemons.append(subprocess.Popen(["munged", "-F", "--force"], stdout=log, stderr=log))
            wait_for(lambda: output_of("munge", "-n"))
            daemons += [subprocess.Popen([name, "-D"], stdout=log, stderr=log) for name in ("slurmctld", "slurmd")]
        wait_for(lambda: "idle" in output_of("sinfo"))
        yield
    finally:
        for daemon in daemons[::-1]:
            daemon.terminate()
            daemon.wait()
        CONFIGURATION.unlink()


def test_the_shipped_profile(slurm, undisturbed, tmp_path):
    # A Slurm without an accounting database, and no patience between status checks.
    site = ["--slurm-status-command", "squeue", "--slurm-no-account", "--slurm-init-seconds-before-status-checks", 2]
    (tmp_path / "mine.py").write_text("def first(effects):\n    return {effects['variable'][0]: True}\n")
    study(
        tmp_path,
        "--profile",
        "workflow/profiles/slurm",
        *site,
        "--seconds-between-status-checks",
        1,
        time_limit=4,
        solver="auto",
        solver_options="{}",
        rule="[sigma,'mine.py:first']",
    )
    assert all(row["objective"] for row in rows(tmp_path))
    assert (rows(tmp_path)[2]["rule"], rows(tmp_path)[2]["variables_fixed"]) == ("mine.py:first", "1")
    assert reproducible(tmp_path).items() > reproducible(undisturbed).items()
    submitted = output_of("squeue", "--states=all", "--noheader", "--format=%T %C %l").split("\n")[:-1]
    assert len(submitted) == 5 and all(
        line.startswith("COMPLETED 1 ") and "UNLIMITED" not in line for line in submitted
    )
